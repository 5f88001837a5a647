#!/bin/sh
# Rebuild the sample grid. Give the folder that holds ground/ and grids/.
set -eu
out=$(cd "$(dirname "$0")" && pwd)/sunshine_cameroon_nigeria.nc
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cp "$1/ground/sunshine_normals.csv" "$1/grids/radiation_global_solar_atlas.nc" "$work"
cd "$work"  # so that the file's history names no folder
heliogrid grid sunshine_normals.csv --covariate radiation_global_solar_atlas.nc \
    --region 2,1,17,14.5 --resolution 0.1 -o sample.nc
mv sample.nc "$out"
