-- Foreign keys carry the issuer, so that no row can point into another one.

CREATE TABLE users (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  id identifier NOT NULL,
  email text NOT NULL,
  email_verified boolean NOT NULL,
  -- Made on the sign-up page, so its address is only a claim until it is verified.
  self_registered boolean NOT NULL,
  password_hash text,
  -- Rises whenever every sign-in is ended, which also voids one that is half done.
  sign_in_epoch integer NOT NULL,
  profile jsonb NOT NULL,
  metadata jsonb NOT NULL,
  status text NOT NULL CHECK (status IN ('active', 'blocked')),
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  deleted_at bigint,
  PRIMARY KEY (issuer_id, id)
);
CREATE UNIQUE INDEX users_email ON users (issuer_id, email) WHERE deleted_at IS NULL;
CREATE INDEX ON users (deleted_at) WHERE deleted_at IS NOT NULL;

CREATE TABLE tiers (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  id identifier NOT NULL,
  name text NOT NULL,
  default_max_services integer,
  default_max_users integer,
  is_default boolean NOT NULL,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, id)
);
CREATE UNIQUE INDEX tiers_name ON tiers (issuer_id, lower(name));
CREATE UNIQUE INDEX ON tiers (issuer_id) WHERE is_default;

CREATE TABLE organizations (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  id identifier NOT NULL,
  name text,
  -- The name with case and spacing folded away.
  name_key text,
  slug text NOT NULL,
  is_super_admin boolean NOT NULL,
  status text NOT NULL CHECK (status IN ('pending', 'active', 'suspended', 'rejected', 'archived', 'deleting')),
  status_at bigint NOT NULL,
  status_reason text,
  status_by text,
  -- Fields that are stored and shown and rule nothing: description, address, links and the like.
  details jsonb NOT NULL,
  branding jsonb NOT NULL,
  default_locale text,
  default_login_methods text[],
  custom_domain jsonb,
  tier_id identifier,
  -- The limits in force. Those named in own_limits were set for this organization; the others follow its tier.
  max_members integer,
  max_services integer,
  own_limits text[] NOT NULL,
  -- Changed only with this row locked, so that the seat limit needs no count.
  member_count integer NOT NULL CHECK (member_count >= 0),
  default_member_scopes text[] NOT NULL,
  scopes text[] NOT NULL,
  invitation_enabled boolean NOT NULL,
  security jsonb NOT NULL,
  sso jsonb NOT NULL,
  sso_secret sealed,
  -- What a sign-in must have met, worked out from the columns above at each save so that the claim reads one small
  -- value. Null when there is nothing to meet.
  assurance jsonb,
  claims jsonb NOT NULL,
  metadata jsonb NOT NULL,
  public_metadata jsonb NOT NULL,
  created_by_user_id identifier,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, id),
  FOREIGN KEY (issuer_id, tier_id) REFERENCES tiers DEFERRABLE INITIALLY DEFERRED
);
CREATE INDEX ON organizations (tier_id) WHERE tier_id IS NOT NULL;
CREATE INDEX ON organizations (created_by_user_id) WHERE created_by_user_id IS NOT NULL;
-- A host can serve only one organization, whatever its issuer.
CREATE UNIQUE INDEX organizations_custom_domain ON organizations ((custom_domain->>'domain'))
  WHERE custom_domain->>'verified' = 'true';
CREATE UNIQUE INDEX organizations_name ON organizations (issuer_id, name_key);
CREATE UNIQUE INDEX organizations_slug ON organizations (issuer_id, slug);
CREATE UNIQUE INDEX ON organizations (issuer_id) WHERE is_super_admin;

-- Each run of three characters, for finding text in the middle of a name. Unlike pg_trgm, it needs no extension and
-- treats every script alike.
CREATE FUNCTION trigrams(whole text) RETURNS text[] LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
  RETURN ARRAY(SELECT substr(whole, start, 3) FROM generate_series(1, length(whole) - 2) start);
CREATE INDEX ON organizations USING gin (trigrams(coalesce(name_key, '') || ' ' || slug)) WITH (gin_pending_list_limit = 256);

CREATE TABLE organization_tombstones (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  id identifier NOT NULL,
  deleted_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, id)
);

-- An agent is a client that can be a member. A service is a client that an organization owns.
CREATE TABLE clients (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  id identifier NOT NULL,
  type text NOT NULL CHECK (type IN ('web', 'spa', 'native', 'm2m', 'agent')),
  name text NOT NULL,
  org_id identifier,
  self_registered boolean NOT NULL,
  secret_hash bytea,
  settings jsonb NOT NULL,
  metadata jsonb NOT NULL,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE
);
CREATE INDEX ON clients (org_id) WHERE org_id IS NOT NULL;

CREATE TABLE groups (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  id identifier NOT NULL,
  name text NOT NULL,
  description text,
  scopes text[] NOT NULL,
  metadata jsonb NOT NULL,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, org_id, id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE
);

-- Effective scopes are never stored, so a change to a group writes one row however many members it has.
CREATE TABLE memberships (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  member_id identifier NOT NULL,
  -- Exactly one of these repeats member_id, to carry the foreign key.
  user_id identifier,
  agent_id identifier,
  id identifier NOT NULL,
  status text NOT NULL CHECK (status IN ('active', 'suspended')),
  scopes text[] NOT NULL,
  group_ids text[] NOT NULL,
  user_title text,
  metadata jsonb NOT NULL,
  joined_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, org_id, member_id),
  CHECK (num_nonnulls(user_id, agent_id) = 1 AND member_id = coalesce(user_id, agent_id)),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, agent_id) REFERENCES clients ON DELETE CASCADE
);
-- The claim's index.
CREATE INDEX ON memberships (issuer_id, member_id, org_id);
CREATE INDEX ON memberships (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX ON memberships (agent_id) WHERE agent_id IS NOT NULL;

CREATE TABLE invitations (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  id identifier NOT NULL,
  email_invited text NOT NULL,
  status text NOT NULL CHECK (status IN ('pending', 'accepted', 'declined', 'expired', 'revoked')),
  scopes text[] NOT NULL,
  user_title text,
  message text,
  inviter jsonb,
  metadata jsonb NOT NULL,
  token_hash bytea NOT NULL UNIQUE,
  -- Kept sealed as well, because a resend carries the same link.
  token sealed NOT NULL,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  expires_at bigint NOT NULL,
  closed_at bigint,
  PRIMARY KEY (issuer_id, org_id, id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE
);
CREATE UNIQUE INDEX invitations_pending ON invitations (issuer_id, org_id, email_invited) WHERE status = 'pending';
CREATE INDEX ON invitations (expires_at) WHERE status = 'pending';

-- A management key has no organization; an organization's key opens nothing but /keyinfo.
CREATE TABLE api_keys (
  id identifier PRIMARY KEY,
  account_id identifier NOT NULL REFERENCES accounts,
  issuer_id identifier,
  org_id identifier,
  name text NOT NULL,
  scopes text[] NOT NULL,
  secret_hash bytea NOT NULL,
  previous_secret_hash bytea,
  previous_secret_expires_at bigint,
  expires_at bigint,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  FOREIGN KEY (account_id, issuer_id) REFERENCES issuers (account_id, id) ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations MATCH FULL ON DELETE CASCADE
);
CREATE INDEX ON api_keys (account_id, org_id, id);
CREATE INDEX ON api_keys (org_id) WHERE org_id IS NOT NULL;
