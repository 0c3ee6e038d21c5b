-- Run once, when Compose makes the database's volume: labunc gets an ordinary role.
\getenv password POSTGRES_PASSWORD
CREATE ROLE labunc LOGIN PASSWORD :'password';
CREATE DATABASE labunc OWNER labunc ENCODING 'UTF8';
-- The superuser began with the same password. From now on it gets in only from its own container.
ALTER ROLE postgres PASSWORD NULL;
