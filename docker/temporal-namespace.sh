#!/bin/sh
# Creates the namespace unless it exists. Temporal opens its port a little before it can answer.
set -eu

for _ in $(seq 60); do
  temporal operator namespace describe --namespace default >/dev/null 2>&1 && exit 0
  temporal operator namespace create --namespace default --retention 720h || true
  sleep 2
done

echo "Temporal at $TEMPORAL_ADDRESS did not create the namespace. See: docker compose logs temporal" >&2
exit 1
