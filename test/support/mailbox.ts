import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { eventually } from './wait.ts';

/** A real SMTP server on loopback. */
export async function startMailbox() {
  const received = [];
  const refusing = new Set();
  const refused = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onRcptTo({ address }, _session, done) {
      if (!refusing.has(address)) return done();
      refused.push(address);
      done(Object.assign(new Error('Try again later'), { responseCode: 451 }));
    },
    async onData(stream, session, done) {
      const mail = await PostalMime.parse(await buffer(stream));
      const recipients = session.envelope.rcptTo.map(({ address }) => address);
      received.push({ ...mail, recipients, link: mail.text.match(/https?:\/\/\S+token=\S+/)?.[0] });
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `smtp://127.0.0.1:${server.server.address().port}`,
    refusing,
    refused,
    unread: (address) => received.filter((mail) => mail.recipients.includes(address)),
    async next(address, path = '') {
      const mail = await eventually(
        () => this.unread(address).find(({ link }) => link.includes(path)),
        `a mail to ${address}`,
      );
      return received.splice(received.indexOf(mail), 1)[0];
    },
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}
