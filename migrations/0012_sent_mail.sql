-- One row for each mail, while it counts toward a bound. It refers to nothing, so no deletion gives an allowance back.
-- Addresses and senders are keyed hashes, each within its issuer.
CREATE TABLE sent_mail (
  kind text NOT NULL,
  sender text NOT NULL,
  recipient text NOT NULL,
  -- The recipient without a +tag.
  mailbox text NOT NULL,
  sent_at bigint NOT NULL
);
CREATE INDEX ON sent_mail (sender, sent_at);
CREATE INDEX ON sent_mail (mailbox, sent_at);
CREATE INDEX ON sent_mail (sent_at);
