SetPackageInfo(rec(
  PackageName := "CHadamard",
  Subtitle := "Automorphism groups of complex Hadamard matrices",
  Version := CallFuncList(function(file)
    local line;
    line := ReadLine(file);
    CloseStream(file);
    return Chomp(line);
  end, [InputTextFile(ReplacedString(INPUT_FILENAME(), "PackageInfo.g", "VERSION"))]),
  Date := "30/12/2026",
  License := "GPL-3.0-or-later",
  Status := "dev",
  Persons := [],
  # GAP insists on addresses. The package is distributed inside sage_chadamard and has none, so these are reserved ones.
  PackageWWWHome := "https://example.invalid/",
  README_URL := "https://example.invalid/README.md",
  PackageInfoURL := "https://example.invalid/PackageInfo.g",
  ArchiveURL := "https://example.invalid/chadamard",
  ArchiveFormats := ".tar.gz",
  PackageDoc := [],
  AbstractHTML := "Checks the exports of sage_chadamard, and describes and decomposes their groups.",
  Dependencies := rec(
    GAP := ">= 4.11",
    NeededOtherPackages := [["SmallGrp", ">= 1.0"]],
    SuggestedOtherPackages := [],
    ExternalConditions := []),
  AvailabilityTest := ReturnTrue,
  TestFile := "tst/testall.g",
  Keywords := ["complex Hadamard matrix", "Butson matrix", "automorphism group"]
));
