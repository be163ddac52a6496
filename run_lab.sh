#!/usr/bin/env bash
# Sets itself up and opens the first notebook in JupyterLab. Arguments go to JupyterLab.
set -euo pipefail
cd "$(dirname "$0")"
. scripts/environment.sh
use_environment notebooks,pyvrp,cluster
PATH="$(dirname "$PYTHON"):$PATH" JUPYTER_PREFER_ENV_PATH=1 exec "$PYTHON" -m jupyterlab \
    --LabApp.default_url=/lab/tree/notebooks/01_model_walkthrough.ipynb "$@"
