# Shared by the other scripts: source it from the root of the repository.

cache="${XDG_CACHE_HOME:-$HOME/.cache}/equibid"
target="${CARGO_TARGET_DIR:-$PWD/target}"

# Installs Debian packages, where apt is the package manager.
apt_install() {
    if ! command -v apt-get >/dev/null; then
        echo "Please install the equivalent of: $*" >&2
        return 1
    fi
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@"
}

has_libclang() {
    [ -n "${LIBCLANG_PATH:-}" ] || [ "$(uname)" = Darwin ] ||
        compgen -G "/usr/lib*/llvm*/lib*/libclang*.so*" >/dev/null ||
        compgen -G "/usr/lib*/libclang*.so*" >/dev/null
}

# What the `highs` feature needs. HiGHS takes minutes to compile, and cargo would compile it again
# for each profile and set of features, so its objects go through ccache.
need_highs_tools() {
    local missing=()
    command -v cmake >/dev/null || missing+=(cmake)
    command -v c++ >/dev/null || missing+=(g++)
    command -v make >/dev/null || missing+=(make)
    has_libclang || missing+=(libclang-dev)
    [ ${#missing[@]} = 0 ] || apt_install "${missing[@]}"
    if command -v ccache >/dev/null || apt_install ccache; then
        export CMAKE_C_COMPILER_LAUNCHER=ccache CMAKE_CXX_COMPILER_LAUNCHER=ccache
        export CCACHE_BASEDIR="$target" CCACHE_NOHASHDIR=1
    fi
}

# A Python environment with the tools of scripts/requirements.txt, first on the PATH.
need_python() {
    local venv="$cache/venv"
    if ! cmp -s scripts/requirements.txt "$venv/requirements.txt"; then
        command -v python3 >/dev/null || apt_install python3
        python3 -m venv "$venv" || { apt_install python3-venv && python3 -m venv "$venv"; }
        "$venv/bin/python" -m pip install --quiet --requirement scripts/requirements.txt
        cp scripts/requirements.txt "$venv/requirements.txt"
    fi
    export VIRTUAL_ENV="$venv" PATH="$venv/bin:$PATH"
}
