#!/usr/bin/env bash
# Installs the last commit in each way that a user might, outside the checkout, and runs estimations with each.
# It needs no network: Python's and R's dependencies are the system's, and Go's come from its module cache.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset SOVSMM_BINARY PYTHONPATH
cd "$scratch"
git clone -q --bare "$root" origin.git
commit=$(git -C "$root" rev-parse HEAD)

echo "== go install, from a git URL"
(cd "$root" && go mod download)
proxy=file://$(go env GOMODCACHE)/cache/download
GOBIN=$scratch/go GOMODCACHE=$scratch/modules GOPROXY=$proxy GOPRIVATE=github.com/sovsmm/sovsmm GOSUMDB=off GOFLAGS='-trimpath -modcacherw' \
	GIT_ALLOW_PROTOCOL=file GIT_CONFIG_COUNT=1 \
	GIT_CONFIG_KEY_0="url.file://$scratch/origin.git.insteadOf" GIT_CONFIG_VALUE_0=https://github.com/sovsmm/sovsmm \
	go install "github.com/sovsmm/sovsmm/cmd/sovsmm@$commit" 2> >(grep -v '^go: downloading' >&2)
go/sovsmm --version | grep -E "${commit:0:12}|version v[0-9.]+$"

echo "== the R package, with that program"
mkdir library
R CMD build "$root/clients/r" >/dev/null
R CMD INSTALL --library=library sovsmm_*.tar.gz
PATH=$scratch/go:$PATH R_LIBS=$scratch/library SOVSMM_ROOT=$root Rscript "$root/clients/r/tests/commands.R"

echo "== the wheel, with its own"
python=${PYTHON:-/usr/bin/python3}
"$python" "$root/clients/python/build_wheel.py" go/sovsmm "$(go env GOOS)-$(go env GOARCH)" "${commit:0:7}" .
rm -r go
"$python" -m venv --system-site-packages --without-pip environment
environment/bin/python -m pip install -q --no-index sovsmm-*.whl
environment/bin/sovsmm --version
PATH=/usr/bin:/bin environment/bin/python -B -m unittest discover -s "$root/clients/python/tests"
