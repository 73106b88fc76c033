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
    WHERE type = 'user.updated' AND data->>'factors' IN ('totp_removed', 'passkey_removed'))
  -- The mark is read as someone becomes an operator, so it is too late for those who are one.
  EXCEPT SELECT m.issuer_id, m.user_id FROM memberships m
  JOIN organizations o ON (o.issuer_id, o.id) = (m.issuer_id, m.org_id) WHERE o.is_super_admin);
ALTER TABLE factors DROP COLUMN by_provider;

-- When it last showed a second factor. One that was enrolled later cannot be the one that it showed.
ALTER TABLE sessions ADD COLUMN factor_shown_at bigint;
