-- Runs once, when the volume is created. Temporal gets a role of its own, which cannot open the ledger.
\getenv password TEMPORAL_POSTGRES_PASSWORD
CREATE ROLE temporal LOGIN PASSWORD :'password';
CREATE DATABASE temporal OWNER temporal;
CREATE DATABASE temporal_visibility OWNER temporal;
REVOKE CONNECT ON DATABASE cistern FROM PUBLIC;
