ALTER TABLE users
  -- It has proved an address, this one or an earlier one, and so is no squatter's.
  ADD COLUMN once_verified boolean NOT NULL DEFAULT false,
  -- Which of its address, password and factors have ever rested on a customer's provider or directory. The mark stays
  -- when a factor is removed, since the next may be enrolled from the sign-in that it began.
  ADD COLUMN on_providers_word text[] NOT NULL DEFAULT '{}';

-- Each of these comes only from a proved address. Events that have been swept can no longer tell.
UPDATE users SET once_verified = true
WHERE email_verified OR (issuer_id, id) IN (
  SELECT issuer_id, data->>'id' FROM events
  WHERE type IN ('user.created', 'user.updated') AND data->>'email_verified' = 'true'
  UNION SELECT issuer_id, user_id FROM sso_links
  UNION SELECT issuer_id, user_id FROM (
    SELECT issuer_id, user_id, methods FROM sessions UNION ALL SELECT issuer_id, user_id, methods FROM grants) shown
  WHERE 'magic_link' = ANY (methods));

-- A factor that has been removed took its mark with it, so any removal counts where a customer's provider has a link.
UPDATE users SET on_providers_word = '{factors}'
WHERE (issuer_id, id) IN (
  SELECT issuer_id, user_id FROM factors WHERE by_provider
  UNION (
    SELECT l.issuer_id, l.user_id FROM sso_links l JOIN organizations o ON (o.issuer_id, o.id) = (l.issuer_id, l.org_id)
    WHERE NOT o.is_super_admin
    INTERSECT SELECT issuer_id, data->>'id' FROM events
    WHERE type = 'user.updated' AND data->>'factors' IN ('totp_removed', 'passkey_removed')));
ALTER TABLE factors DROP COLUMN by_provider;

-- A directory has written to these, and they have had more than one address.
UPDATE users SET on_providers_word = '{address,factors,password}'
WHERE (issuer_id, id) IN (
  SELECT issuer_id, data->>'id' FROM events WHERE type IN ('user.created', 'user.updated') GROUP BY 1, 2
  HAVING count(DISTINCT data->>'email') > 1 AND bool_or(type = 'user.updated' AND actor->>'type' = 'directory'));

-- The marks are read as someone becomes an operator, so it is too late for those who are one.
UPDATE users SET on_providers_word = '{}'
WHERE (issuer_id, id) IN (
  SELECT m.issuer_id, m.user_id FROM memberships m
  JOIN organizations o ON (o.issuer_id, o.id) = (m.issuer_id, m.org_id) WHERE o.is_super_admin);

-- When it last showed a second factor. One that was enrolled later cannot be the one that it showed.
ALTER TABLE sessions ADD COLUMN factor_shown_at bigint;

-- The address that the provider last gave for this subject. A subject that is only that address tells nobody apart.
ALTER TABLE sso_links ADD COLUMN asserted_email text;
UPDATE sso_links l SET asserted_email = u.email FROM users u WHERE (u.issuer_id, u.id) = (l.issuer_id, l.user_id);
UPDATE sso_links SET asserted_email = lower(subject)
WHERE (issuer_id, user_id, lower(subject)) IN (
  SELECT issuer_id, data->>'id', data->>'email' FROM events WHERE type IN ('user.created', 'user.updated'));
ALTER TABLE sso_links ALTER COLUMN asserted_email SET NOT NULL;

-- Who a member was to the directory when they were deactivated or removed. It goes when the directory names them again.
CREATE TABLE directory_leavers (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  user_id identifier NOT NULL,
  external_id text NOT NULL,
  PRIMARY KEY (issuer_id, org_id, user_id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX ON directory_leavers (user_id);

INSERT INTO directory_leavers
SELECT DISTINCT ON (u.issuer_id, o.id, u.id) u.issuer_id, o.id, u.id, external_id
FROM (
  SELECT issuer_id, org_id, member_id, directory->>'externalId' AS external_id, updated_at AS left_at
  FROM memberships WHERE status = 'suspended'
  UNION ALL
  SELECT issuer_id, org_id, data->>'member_id', data->'directory'->>'externalId', created_at FROM events e
  WHERE type = 'organization.membership.deleted' AND NOT EXISTS (
    SELECT FROM memberships m WHERE (m.issuer_id, m.org_id, m.member_id) = (e.issuer_id, e.org_id, e.data->>'member_id'))) gone
JOIN users u ON (u.issuer_id, u.id) = (gone.issuer_id, gone.member_id)
JOIN organizations o ON (o.issuer_id, o.id) = (gone.issuer_id, gone.org_id)
WHERE external_id <> ''
ORDER BY u.issuer_id, o.id, u.id, left_at DESC;

-- Someone arrived at an address whose account the provider or directory knew as another. A decision deletes the row.
CREATE TABLE sso_conflicts (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  id identifier NOT NULL,
  user_id identifier NOT NULL,
  email text NOT NULL,
  -- The connection that they came by. Empty for the directory.
  connection_key text NOT NULL,
  -- Subjects or externalIds: the one that arrived, and the one that was known.
  identifier text NOT NULL,
  previous_identifier text NOT NULL,
  name text,
  created_at bigint NOT NULL,
  expires_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, org_id, id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX ON sso_conflicts (user_id);
CREATE INDEX ON sso_conflicts (expires_at);
