#!/usr/bin/env bash
# Compile the kernels for AArch64 on another processor, and run their tests under emulation. Arguments go to pytest.
# It needs Debian 12, with the packages g++-aarch64-linux-gnu, qemu-user and mmdebstrap.
set -euo pipefail
cd "$(dirname "$0")/.."
project=$PWD
venv=$project/.venv-aarch64
root=$venv/root
python=$venv/bin/python

pip_install() {
    CC=aarch64-linux-gnu-gcc CXX=aarch64-linux-gnu-g++ \
    CPPFLAGS="-I$root/usr/include/python3.11 -idirafter $root/usr/include" \
        "$venv/native/bin/pip" --python "$python" install --quiet --no-compile --no-cache-dir "$@"
}

if [ ! -e "$venv/ready" ]; then
    rm -rf "$venv"
    mkdir -p "$venv/bin"
    mmdebstrap --quiet --variant=extract --architectures=arm64 --include=python3,libpython3-dev,libstdc++6 bookworm "$root"
    # A virtual environment whose Python is the emulator, so that the processes which the tests start are emulated too.
    echo "home = $root/usr/bin" > "$venv/pyvenv.cfg"
    # qemu's default processor has vector extensions that it emulates far more slowly.
    printf '#!/bin/sh\nexec qemu-aarch64 -cpu neoverse-n1 -L "%s" -0 "$0" "%s" "$@"\n' "$root" "$root/usr/bin/python3" > "$python"
    chmod +x "$python"
    python3 -m venv "$venv/native"
    "$venv/native/bin/pip" install --quiet 'pip>=23.1'
    pip_install numpy click tqdm pytest pytest-xdist Cython setuptools

    # pynauty has no wheel for AArch64. nauty's configure script would run a test for POPCNT, which we do without.
    "$venv/native/bin/pip" download --quiet --no-deps --no-binary pynauty --dest "$venv" pynauty
    tar --extract --file "$venv"/pynauty-*.tar.gz --directory "$venv"
    sed -i 's/as_fn_error $? "cannot run test program while cross/: "/' "$venv"/pynauty-*/src/nauty*/configure
    host_alias=aarch64-linux-gnu enable_generic=yes enable_popcnt=no pip_install --no-build-isolation "$venv"/pynauty-*/
    touch "$venv/ready"
fi

rm -rf build
pip_install --no-build-isolation --no-deps .
cd "$venv"
export OPENBLAS_NUM_THREADS=1
"$python" -m sage_chadamard doctor
# qemu 7.2 aborts if a fork of a process with threads starts a thread, as the two tests that interrupt nauty do.
"$python" -m pytest -c "$project/pyproject.toml" -n auto --maxprocesses 4 --dist worksteal "$@" \
    -k 'not call_of_nauty' \
    "$project"/tests/{kernels,core,enumeration,solver,unbiased}
