#!/bin/sh
# Creates or upgrades Temporal's tables. It runs at every start; the password comes from SQL_PASSWORD.
set -eu

migrate() {
  database=$1
  schema=$2
  tool="temporal-sql-tool --plugin postgres12 --ep postgres -p 5432 -u temporal --db $database"
  $tool setup-schema -v 0.0
  $tool update-schema -d "/etc/temporal/schema/postgresql/v12/$schema/versioned"
}

migrate temporal temporal
migrate temporal_visibility visibility
