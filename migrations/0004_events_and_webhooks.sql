-- No foreign key to the organization: its events outlive it.
CREATE TABLE events (
  id identifier PRIMARY KEY,
  account_id identifier NOT NULL REFERENCES accounts,
  issuer_id identifier,
  org_id identifier,
  type text NOT NULL,
  actor jsonb NOT NULL,
  data jsonb NOT NULL,
  created_at bigint NOT NULL,
  -- Given only after the event has committed, so that a late commit sorts after everything already read.
  position bigint
);
CREATE SEQUENCE event_positions;
CREATE INDEX ON events (id) WHERE position IS NULL;
CREATE INDEX ON events (created_at);
CREATE INDEX ON events (account_id, position);
CREATE INDEX ON events (org_id, position) WHERE org_id IS NOT NULL;

CREATE TABLE webhooks (
  id identifier PRIMARY KEY,
  account_id identifier NOT NULL REFERENCES accounts,
  name text,
  url text NOT NULL,
  events text[] NOT NULL,
  enabled boolean NOT NULL,
  secret sealed NOT NULL,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL
);
CREATE INDEX ON webhooks (account_id, id);

CREATE TABLE webhook_deliveries (
  webhook_id identifier NOT NULL REFERENCES webhooks ON DELETE CASCADE,
  id identifier NOT NULL,
  event_id identifier NOT NULL REFERENCES events ON DELETE CASCADE,
  status text NOT NULL CHECK (status IN ('pending', 'succeeded', 'failed')),
  attempts jsonb NOT NULL DEFAULT '[]',
  -- While an attempt is under way, the end of its lease: a replica that dies loses it to another.
  next_attempt_at bigint,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  PRIMARY KEY (webhook_id, id)
);
CREATE INDEX ON webhook_deliveries (webhook_id, next_attempt_at) WHERE status = 'pending';
CREATE INDEX ON webhook_deliveries (event_id);
