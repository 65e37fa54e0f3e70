# Shared by the other scripts: source it from the root of the repository.
#
# Each `has_` function tests a tool in the way that its user will look for it, so that a missing
# one is found now and not after a long build.

cache="${XDG_CACHE_HOME:-$HOME/.cache}/equibid"
target="${CARGO_TARGET_DIR:-$PWD/target}"
venv="$cache/venv"

# Installs Debian packages, where apt is the package manager.
apt_install() {
    if ! command -v apt-get >/dev/null; then
        echo "Please install the equivalent of: $*" >&2
        return 1
    fi
    echo "Installing with apt: $*" >&2
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}

# Takes pairs of TEST:PACKAGE. Installs the packages whose tests fail, and runs those tests again.
need() {
    local pair failed=() packages=()
    for pair in "$@"; do
        if ! "${pair%%:*}" >/dev/null 2>&1; then
            failed+=("$pair")
            packages+=("${pair#*:}")
        fi
    done
    [ ${#failed[@]} != 0 ] || return 0
    apt_install "${packages[@]}" || return 1
    hash -r
    for pair in "${failed[@]}"; do
        if ! "${pair%%:*}" >/dev/null 2>&1; then
            echo "${pair#*:} is installed, but ${pair%%:*} in scripts/setup.sh still fails." >&2
            return 1
        fi
    done
}

# Whether a compiler builds a program. The arguments are the compiler, the language and a header.
compiles() {
    local program status=0
    program="$(mktemp)"
    printf '#include <%s>\nint main() { return 0; }\n' "$3" | $1 -x "$2" - -o "$program" || status=1
    rm -f "$program"
    return $status
}

has_linker() { compiles "${CC:-cc}" c stdio.h; }
has_cxx() { compiles "${CXX:-c++}" c++ vector; }
has_cmake() { "${CMAKE:-cmake}" --version; }
has_make() { make --version; }
has_ccache() { ccache --version; }
has_chromium() { "${CHROMIUM:-$(command -v chromium || command -v google-chrome)}" --version; }

# Debian's python3 can come without the parts that make an environment.
has_python() { python3 -c 'import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 10))'; }

# The folders that bindgen searches for libclang, as patterns, one a line.
libclang_folders() {
    if [ -n "${LIBCLANG_PATH:-}" ]; then
        echo "$LIBCLANG_PATH"
        return
    fi
    local prefix
    if prefix="$("${LLVM_CONFIG_PATH:-llvm-config}" --prefix 2>/dev/null)"; then
        printf '%s\n' "$prefix/bin" "$prefix/lib" "$prefix/lib64"
    fi
    echo "${LD_LIBRARY_PATH:-}:${LIBRARY_PATH:-}" | tr : '\n'
    printf '%s\n' '/usr/local/llvm*/lib*' /usr/{local/,}'lib*'{,'/*','/*/*'}
}

# bindgen loads clang's C library. libclang-cpp, which many other packages bring, is not that one.
has_libclang() {
    # On macOS it comes with the compiler.
    [ "$(uname)" != Darwin ] || return 0
    [ ! -f "${LIBCLANG_PATH:-}" ] || return 0
    local folder name library
    while read -r folder; do
        [ -n "$folder" ] || continue
        for name in libclang.so 'libclang.so.*' 'libclang-*.so' 'libclang-*.so.*'; do
            while read -r library; do
                if [[ "$(basename "$library")" != *-cpp.* && -f "$library" ]]; then
                    return 0
                fi
            done < <(compgen -G "$folder/$name")
        done
    done < <(libclang_folders)
    return 1
}

need_rust() {
    if ! command -v cargo >/dev/null; then
        echo "Please install Rust first: https://www.rust-lang.org/tools/install" >&2
        return 1
    fi
    need has_linker:build-essential
}

need_rust_linters() {
    if ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
        echo "Installing with rustup: rustfmt clippy" >&2
        rustup component add rustfmt clippy
    fi
}

# What the `highs` feature needs. HiGHS takes minutes to compile, and cargo would compile it again
# for each profile and set of features, so its objects go through ccache where that can be had.
need_highs_tools() {
    need_rust
    need has_cmake:cmake has_cxx:g++ has_make:make has_libclang:libclang-dev
    if need has_ccache:ccache; then
        export CMAKE_C_COMPILER_LAUNCHER=ccache CMAKE_CXX_COMPILER_LAUNCHER=ccache
        export CCACHE_BASEDIR="$target" CCACHE_NOHASHDIR=1
    fi
}

has_python_tools() {
    cmp -s scripts/requirements.txt "$venv/requirements.txt" && "$venv/bin/python" -c '' 2>/dev/null
}

use_python_tools() { export VIRTUAL_ENV="$venv" PATH="$venv/bin:$PATH"; }

# A Python environment with the tools of scripts/requirements.txt, first on the PATH.
need_python() {
    if ! has_python_tools; then
        need has_python:python3-venv
        echo "Installing with pip: scripts/requirements.txt, into $venv" >&2
        python3 -m venv --clear "$venv"
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
            --requirement scripts/requirements.txt
        cp scripts/requirements.txt "$venv/requirements.txt"
    fi
    use_python_tools
}
