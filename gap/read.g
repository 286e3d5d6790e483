ReadPackage("CHadamard", "src/groups.gi");
ReadPackage("CHadamard", "src/shapes.gi");
ReadPackage("CHadamard", "src/regular.gi");
ReadPackage("CHadamard", "src/exports.gi");
ReadPackage("CHadamard", "src/bridge.gi");
