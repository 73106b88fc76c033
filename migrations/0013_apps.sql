ALTER TABLE users ADD COLUMN claims jsonb NOT NULL DEFAULT '{}';

-- After a rotation the secret before it signs too, for a time.
ALTER TABLE webhooks ADD COLUMN previous_secret sealed, ADD COLUMN previous_secret_until bigint;
