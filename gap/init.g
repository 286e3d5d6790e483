ReadPackage("CHadamard", "src/groups.gd");
ReadPackage("CHadamard", "src/shapes.gd");
ReadPackage("CHadamard", "src/regular.gd");
ReadPackage("CHadamard", "src/exports.gd");
ReadPackage("CHadamard", "src/bridge.gd");
