name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 45
    steps:
      - run: apt-get update -qq && apt-get install -qq --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
      - name: The Debian package, the static program and the wheel
        run: tools/package
      - name: The tag names this version
        run: test "$(build/pcapmend --version)" = "pcapmend ${GITHUB_REF_NAME#v}"
      - run: tools/web test && cp build-web/pcapmend.html build-package
      - run: tools/windows test && cp build-windows/pcapmend.exe build-package
      - run: sha256sum pcapmend* >SHA256SUMS
        working-directory: build-package
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: build-package
          if-no-files-found: error

  # Only this job may write, and it runs none of the project's code.
  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: release
      - run: gh release create "$GITHUB_REF_NAME" ./* --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
