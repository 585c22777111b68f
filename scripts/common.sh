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
  build ./internal/dev/findbrowser
  "$root/bin/findbrowser" >/dev/null 2>&1
}

# need_browser returns 1 if there is none and none can be installed.
need_browser() {
  have_browser || { apt_install chromium && have_browser; }
}

# unpack_package NAME puts Debian's package of a server into bin/NAME. Installing it would start that server on port 80.
unpack_package() {
  mkdir -p "$root/bin/$1" && (cd "$root/bin/$1" && apt-get download -qq "$1" 2>/dev/null && dpkg-deb -x "$1"_*.deb . && rm "$1"_*.deb)
}

# need_nginx is need_browser for a real server and a real site.
need_nginx() {
  [ -d /usr/share/doc/python3/html/library ] || apt_install python3-doc || return 1
  export PATH=$PATH:/usr/sbin:$root/bin/nginx/usr/sbin
  command -v nginx >/dev/null && return
  apt_install libcrypt1 libpcre2-8-0 libssl-dev zlib1g && unpack_package nginx && command -v nginx >/dev/null
}

need_okhttp() {
  { [ -f /usr/share/java/okhttp.jar ] || apt_install libokhttp-java; } && { command -v javac >/dev/null || apt_install default-jdk-headless; }
}

need_npm() { command -v npm >/dev/null || apt_install npm; }

# need_addon_packages installs what the add-on's build and checks need into addon/node_modules.
need_addon_packages() {
  need_npm || return 1
  local dir=$root/addon
  cmp -s "$dir/package-lock.json" "$dir/node_modules/.installed" && return
  say "Installing the add-on's packages with npm."
  (cd "$dir" && npm ci --silent --ignore-scripts --no-audit --no-fund >&2) && cp "$dir/package-lock.json" "$dir/node_modules/.installed"
}

need_firefox() { command -v firefox-esr >/dev/null || apt_install firefox-esr; }

# read_release_arguments ARGUMENT...: sets study, dist, version, id, windows and addon, and goes to the project's folder. It needs usage.
read_release_arguments() {
  study= dist=dist version= id= windows=yes addon=yes
  while [ $# -gt 0 ]; do
    case $1 in
      --study) [ -f "${2:-}" ] || fail "there is no study file ${2:-}; $usage"; study=$(cd "$(dirname "$2")" && pwd)/$(basename "$2"); shift ;;
      --out) mkdir -p "${2:?$usage}"; dist=$(cd "$2" && pwd); shift ;;
      --id) id=${2:?$usage}; shift ;;
      --no-windows) windows= ;;
      --no-addon) addon= ;;
      -h | --help) echo "$usage"; exit ;;
      *) [[ -z $version && $1 != -* ]] || fail "$usage"; version=$1 ;;
    esac
    shift
  done
  cd "$root"
  need_toolchain
  version=${version:-$(git describe --tags --always --dirty)}
  [[ $version =~ ^[A-Za-z0-9][A-Za-z0-9.+_-]*$ ]] || fail "$usage"
}

# build_addon follows read_release_arguments, and prints the path of the xpi.
build_addon() {
  need_addon_packages || fail "the add-on needs Node.js 20 or later, and npm"
  local xpi=$dist/pocketcache-${study:+study-}$version-firefox.xpi report
  mkdir -p "$dist"
  go run ./internal/dev/packaddon -study "$study" -version "$version" -id "$id" -out "$xpi"
  report=$(addon/node_modules/.bin/addons-linter --boring "$xpi") || { rm "$xpi"; fail "Mozilla's linter refuses the add-on: $report"; }
  echo "$xpi"
}

# need_workbox unpacks Workbox's scripts from npm into bin/.
need_workbox() {
  export POCKETCACHE_WORKBOX=$root/bin/workbox
  mkdir -p "$POCKETCACHE_WORKBOX"
  for part in workbox-{core,routing,strategies,expiration}; do
    [ -f "$POCKETCACHE_WORKBOX/$part.prod.js" ] || (
      need_npm && cd "$POCKETCACHE_WORKBOX" && tar -xzf "$(npm pack --silent "$part@7.4.1")" --strip-components 2 "package/build/$part.prod.js"
    ) || return 1
  done
}

# old_browser VERSION prints the path of an old headless Chromium, which it unpacks into bin/ from the npm package @sparticuz/chromium.
old_browser() {
  local dir=$root/bin/chromium-$1
  if [ ! -x "$dir/chromium" ]; then
    need_npm || fail "npm is needed to fetch Chromium $1"
    say "Fetching Chromium $1."
    mkdir -p "$dir"
    (
      cd "$dir"
      npm pack --silent "@sparticuz/chromium@$1" >/dev/null && tar -xzf ./*.tgz
      unpack() { node -e 'fs.createReadStream(process.argv[1]).pipe(zlib.createBrotliDecompress()).pipe(process.stdout)' "package/bin/$1.br"; }
      unpack swiftshader.tar | tar -x && unpack chromium >chromium && rm -r package ./*.tgz && chmod +x chromium
    ) || fail "Chromium $1 could not be fetched"
  fi
  echo "$dir/chromium"
}
