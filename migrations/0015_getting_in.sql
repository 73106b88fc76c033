-- When the mailbox was last shown to be this user's. email_verified never lapses, and addresses change hands.
ALTER TABLE users ADD COLUMN email_proved_at bigint;

ALTER TABLE organizations ADD COLUMN domain_join text NOT NULL DEFAULT 'off';

CREATE TABLE social_providers (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  id identifier NOT NULL,
  type text NOT NULL,
  name text NOT NULL,
  client_id text NOT NULL,
  secret sealed NOT NULL,
  issuer text,
  base_url text,
  trust_email boolean NOT NULL,
  enabled boolean NOT NULL,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, id)
);

CREATE TABLE social_links (
  issuer_id identifier NOT NULL,
  provider_id identifier NOT NULL,
  subject text NOT NULL,
  user_id identifier NOT NULL,
  -- The address that the provider gave, by which the user knows that account.
  email text,
  created_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, provider_id, subject),
  UNIQUE (user_id, provider_id),
  FOREIGN KEY (issuer_id, provider_id) REFERENCES social_providers ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE
);

-- The newest six-digit code of an address, which stands for a mailed link. The count outlives the code.
CREATE TABLE mailed_codes (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  address_hash text NOT NULL,
  -- Keyed, and over the browser that asked as well.
  code_hash text NOT NULL,
  link_hash bytea NOT NULL,
  wrong_guesses integer NOT NULL DEFAULT 0,
  guessed_at bigint,
  -- Set where any address on the domain would do for a guesser.
  domain_hash text,
  expires_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, address_hash)
);
CREATE INDEX ON mailed_codes (expires_at) WHERE wrong_guesses = 0;
CREATE INDEX ON mailed_codes (domain_hash, guessed_at) WHERE domain_hash IS NOT NULL;

CREATE TABLE mail_templates (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  kind text NOT NULL,
  locale text NOT NULL,
  subject text NOT NULL,
  text text NOT NULL,
  html text NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, kind, locale)
);

CREATE TABLE join_requests (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  id identifier NOT NULL,
  user_id identifier NOT NULL,
  email text NOT NULL,
  status text NOT NULL CHECK (status IN ('pending', 'approved', 'rejected')),
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, org_id, id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE
);
CREATE UNIQUE INDEX ON join_requests (issuer_id, org_id, user_id) WHERE status = 'pending';
CREATE INDEX ON join_requests (user_id);
CREATE INDEX ON join_requests (updated_at) WHERE status <> 'pending';

-- Who left an organization, or was removed or refused by it. It outlives the account, so the address is only a hash.
CREATE TABLE departures (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  user_id identifier NOT NULL,
  mailbox_hash bytea NOT NULL,
  by_choice boolean NOT NULL,
  PRIMARY KEY (issuer_id, org_id, user_id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE
);
CREATE INDEX ON departures (org_id, mailbox_hash);

-- The mailboxes that a member has moved away from, so that moving sheds no removal or suspension.
CREATE TABLE former_mailboxes (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  mailbox_hash bytea NOT NULL,
  user_id identifier NOT NULL,
  PRIMARY KEY (issuer_id, mailbox_hash, user_id)
);

-- Earlier ones are known for as long as their events were kept.
INSERT INTO departures
SELECT DISTINCT ON (e.org_id, e.data->>'member_id')
  e.issuer_id, e.org_id, e.data->>'member_id',
  sha256(convert_to(regexp_replace(e.data->'user'->>'email', '\+[^@]*', ''), 'UTF8')),
  e.actor->>'id' IS NOT DISTINCT FROM e.data->>'member_id'
FROM events e JOIN organizations o ON (o.issuer_id, o.id) = (e.issuer_id, e.org_id)
WHERE e.type = 'organization.membership.deleted' AND e.data->'user'->>'email' IS NOT NULL
  AND NOT EXISTS (
    SELECT FROM memberships m WHERE (m.issuer_id, m.org_id, m.member_id) = (e.issuer_id, e.org_id, e.data->>'member_id'))
ORDER BY e.org_id, e.data->>'member_id', e.id DESC;

CREATE INDEX ON invitations (issuer_id, email_invited) WHERE status = 'pending';
