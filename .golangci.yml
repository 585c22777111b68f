version: "2"
run:
  tests: true
  build-tags: [wine, realapps, long]
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - wastedassign
  settings:
    gocritic:
      enabled-checks: [initClause]
    depguard:
      rules:
        recorder:
          files: ["**/capture/*.go", "**/internal/record/**"]
          deny:
            - {pkg: pocketcache/internal/replay, desc: the two programs meet only in package db}
            - {pkg: pocketcache/policy, desc: the two programs meet only in package db}
        replay:
          files: ["**/replay/*.go", "**/internal/replay/**"]
          deny:
            - {pkg: pocketcache/internal/record, desc: the two programs meet only in package db}
            - {pkg: pocketcache/capture, desc: the two programs meet only in package db}
        shared:
          files: [$all, "!**/cmd/*/*.go", "!**/capture/*.go", "!**/replay/*.go", "!**/internal/record/**", "!**/internal/replay/**", "!**/internal/dev/**", "!**/addon/engine/*.go"]
          deny:
            - {pkg: pocketcache/internal/record, desc: what both sides use belongs to neither}
            - {pkg: pocketcache/internal/replay, desc: what both sides use belongs to neither}
        product:
          files: [$all, "!$test", "!**/internal/dev/**"]
          deny:
            - {pkg: pocketcache/internal/dev, desc: no user runs it}
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
