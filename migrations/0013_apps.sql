ALTER TABLE users ADD COLUMN claims jsonb NOT NULL DEFAULT '{}';

-- A client's settings are stored whole, so the new ones get their defaults.
UPDATE clients SET settings = jsonb_set(
  settings || '{"initiate_login_uri": null, "allowed_origins": [], "access_token_typ": "at+jwt",
                "access_token_claims": [], "multi_resource": false}',
  '{organizations,flat_claim}', 'null');

-- After a rotation the secret before it signs too, for a time.
ALTER TABLE webhooks ADD COLUMN previous_secret sealed, ADD COLUMN previous_secret_until bigint;
