#!/usr/bin/env bash
# Sets itself up and builds the docs, the notebooks and the gallery into one site: site/index.html
set -euo pipefail
cd "$(dirname "$0")"
. scripts/environment.sh
use_environment docs
build="$(mktemp -d)"
trap 'rm -rf "$build"' EXIT
"$PYTHON" -m sphinx --quiet --fail-on-warning --conf-dir docs --doctree-dir "$build/trees" . "$build/site" "$@"
rm -rf site
mv "$build/site" site
echo "The site is in site/; open site/index.html."
