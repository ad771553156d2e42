# A tag such as v1.2.3 drafts a release with the binaries, the wheels and the R package. Nothing goes to PyPI or CRAN.
name: release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+"]

permissions:
  contents: write

jobs:
  release:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: |
          sudo apt-get update -q
          sudo apt-get install -qy --no-install-recommends python3-pandas python3-cloudpickle python3-pip r-base-core r-cran-jsonlite r-cran-knitr
      - run: make test install-test
      - run: make dist VERSION="$GITHUB_REF_NAME"
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --verify-tag
        env:
          GH_TOKEN: ${{ github.token }}
