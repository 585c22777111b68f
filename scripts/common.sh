# Shared by the scripts, which source it. It leaves the working directory as it is.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

say() { printf '%s\n' "$*" >&2; }
fail() { say "${0##*/}: $*"; exit 1; }

# apt_install PACKAGE...: says so first, and returns 1 where Debian's packages can't be had.
apt_install() {
  command -v apt-get >/dev/null || return 1
  local as_root=()
  if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || return 1
    as_root=(sudo)
  fi
  say "Installing with apt-get: $*"
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

need_toolchain() {
  command -v go >/dev/null || fail "Go is needed: install it from https://go.dev/dl"
  command -v "$(go env CC)" >/dev/null || apt_install gcc libc6-dev || fail "SQLite needs a C compiler: install gcc or clang"
  export CGO_ENABLED=1
}

# build PACKAGE...: into bin/.
build() {
  need_toolchain
  go -C "$root" build -o "$root/bin/" "$@"
}

# have_browser asks the recorder's own search.
have_browser() {
  build ./internal/cmd/findbrowser
  "$root/bin/findbrowser" >/dev/null 2>&1
}

# need_browser returns 1 if there is none and none can be installed.
need_browser() {
  have_browser || { apt_install chromium && have_browser; }
}
