import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { eventually } from './wait.ts';

// The library waits a tenth of a second before it greets, to catch spammers.
class PromptServer extends SMTPServer {
  connect(socket, options) {
    super.connect(socket.setNoDelay(), options);
    const connection = [...this.connections].at(-1);
    setImmediate(connection.connectionReady.bind(connection));
    connection.connectionReady = () => {};
  }
}

/** A real SMTP server on loopback. */
export async function startMailbox() {
  const received = [];
  const refusing = new Set();
  const refused = [];
  const server = new PromptServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onRcptTo({ address }, _session, done) {
      if (address.startsWith('unknown@')) return done(Object.assign(new Error('No such user'), { responseCode: 550 }));
      if (address.startsWith('relayed@'))
        return done(Object.assign(new Error('5.7.1 Relay access denied'), { responseCode: 554 }));
      if (!refusing.has(address)) return done();
      refused.push(address);
      done(Object.assign(new Error('Try again later'), { responseCode: 451 }));
    },
    async onData(stream, session, done) {
      const mail = await PostalMime.parse(await buffer(stream));
      const recipients = session.envelope.rcptTo.map(({ address }) => address);
      received.push({
        ...mail,
        recipients,
        greeting: session.hostNameAppearsAs,
        code: mail.text.match(/\b\d{6}$/m)?.[0],
        link: mail.text.match(/https?:\/\/\S+token=\S+/)?.[0],
      });
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `smtp://127.0.0.1:${server.server.address().port}`,
    refusing,
    refused,
    unread: (address) => received.filter((mail) => mail.recipients.includes(address)),
    /** The first whose link has this path, or whose subject matches this pattern. */
    async next(address, wanted = '') {
      const mail = await eventually(
        () => this.unread(address).find(({ link, subject }) => wanted.test?.(subject) ?? link?.includes(wanted)),
        `a mail to ${address}`,
      );
      return received.splice(received.indexOf(mail), 1)[0];
    },
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}
