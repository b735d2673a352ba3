#!/usr/bin/env bash
# Gradescope runs this once, when it builds the image.
set -euo pipefail

source_folder=$(dirname "$0")
if [[ ! -f $source_folder/doorway ]]; then
    source_folder=/autograder/source
fi
chmod +x "$source_folder/doorway"
# If the program cannot run here, the build fails, and no student's submission does.
"$source_folder/doorway" --version
