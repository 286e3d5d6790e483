LoadPackage("CHadamard");
TestDirectory(DirectoriesPackageLibrary("CHadamard", "tst"), rec(exitGAP := true));
FORCE_QUIT_GAP(1);
