version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - gocyclo
    - intrange
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    gocyclo:
      min-complexity: 25
    misspell:
      locale: UK
      mode: restricted
  exclusions:
    # Closing a file that was only read, and printing to a buffer whose Flush is checked.
    presets: [std-error-handling]
    rules:
      - linters: [errcheck]
        source: \.(Write|WriteByte|WriteString)\(
formatters:
  enable: [gofmt]
