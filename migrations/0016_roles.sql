CREATE TABLE permissions (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  id identifier NOT NULL,
  key text COLLATE "C" NOT NULL,
  name text NOT NULL,
  description text,
  entitlement text,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, id)
);
CREATE UNIQUE INDEX permissions_key ON permissions (issuer_id, key);
CREATE INDEX ON permissions (issuer_id, key) WHERE entitlement IS NOT NULL;

CREATE TABLE roles (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  -- Null for a role that every organization shares.
  org_id identifier,
  -- So that one index finds both kinds.
  owner_id identifier NOT NULL CHECK (owner_id = coalesce(org_id, issuer_id)),
  id identifier NOT NULL,
  key text COLLATE "C" NOT NULL,
  name text NOT NULL,
  description text,
  permissions text[] NOT NULL,
  assignable boolean NOT NULL,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE
);
CREATE UNIQUE INDEX roles_key ON roles (owner_id, key);
CREATE INDEX ON roles (org_id) WHERE org_id IS NOT NULL;
-- Tells at once that an issuer makes no use of roles.
CREATE INDEX ON roles (issuer_id) WHERE permissions <> '{}';

INSERT INTO roles
SELECT id, NULL, id, 'role_' || lpad(n::text, 25, '0'), key, initcap(key), NULL, '{}', true, created_at, created_at
FROM issuers, unnest('{owner,admin,member}'::text[]) WITH ORDINALITY AS word (key, n);

-- Keys, without owner, admin and member, which are held as scopes.
ALTER TABLE memberships ADD COLUMN roles text[] NOT NULL DEFAULT '{}';
ALTER TABLE groups ADD COLUMN roles text[] NOT NULL DEFAULT '{}';
ALTER TABLE invitations ADD COLUMN roles text[] NOT NULL DEFAULT '{}';
-- Where the organization's provider put the invitee, at a sign-in before they accepted.
ALTER TABLE invitations ADD COLUMN mapped_groups text[] NOT NULL DEFAULT '{}';
CREATE INDEX ON memberships USING gin (roles) WHERE roles <> '{}';
CREATE INDEX ON groups (issuer_id, org_id) WHERE roles <> '{}';
CREATE INDEX ON invitations USING gin (roles) WHERE roles <> '{}';

ALTER TABLE tiers ADD COLUMN entitlements text[] NOT NULL DEFAULT '{}';
-- From here on max_members and max_services count only where own_limits names them. The rest is read from the tier.
ALTER TABLE organizations ADD COLUMN entitlement_overrides jsonb NOT NULL DEFAULT '{}';

-- The version of the last change that reached too many organizations to name them.
ALTER TABLE claims_versions ADD COLUMN sweeping_version bigint NOT NULL DEFAULT 0;

-- So that operators can be given the rights that are new, unless what they may be given was narrowed.
UPDATE organizations SET scopes = scopes || ARRAY(
  SELECT resource || access FROM unnest('{issuers.roles,issuers.social-providers,issuers.mail-templates}'::text[]) resource,
    unnest('{:read,:write}'::text[]) access WHERE resource || access <> ALL (scopes))
WHERE is_super_admin AND 'issuers:write' = ANY (scopes) AND cardinality(scopes) <= 94;
