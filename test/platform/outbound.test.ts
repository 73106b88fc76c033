import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { directly, firstToConnect } from '../../src/platform/dial.ts';
import { Outbound } from '../../src/platform/outbound.ts';
import { readSettings } from '../../src/platform/settings.ts';
import { listenForTests, startReceiver } from '../support/receiver.ts';
import { rejection } from '../support/wait.ts';

describe('Calling out', () => {
  it('keeps a slow connection going while it tries the next address', async () => {
    const { port } = await startReceiver();
    const slowly = (address, signal) =>
      sleep(address === '127.0.0.1' ? 400 : 0).then(() => directly(port)(address, signal));
    const socket = await firstToConnect(['127.0.0.1', '127.0.0.2'], slowly, 5000);
    expect(socket.remoteAddress).to.equal('127.0.0.1');
    socket.destroy();
    expect((await rejection(firstToConnect(['127.0.0.2', '127.0.0.3'], directly(port), 5000))).code).to.equal(
      'ECONNREFUSED',
    );
  });

  it('speaks TLS to the name that it was given, and not to the address that it checked', async () => {
    const names = [];
    const port = await listenForTests(
      createTlsServer({ SNICallback: (name, done) => done(new Error(String(names.push(name)))) }),
    );
    const outbound = new Outbound(readSettings({ MUSTER_OUTBOUND_ALLOW: '127.0.0.1' }).outboundAllow);
    await rejection(outbound.fetch(`https://localhost:${port}/`).finally(() => outbound.close()));
    expect(names).to.deep.equal(['localhost']);
  });

  it('goes through MUSTER_OUTBOUND_PROXY to the address that it checked, and to no other', async () => {
    const [receiver, asked] = [await startReceiver(), []];
    const proxy = createServer().on('connect', async ({ url, headers }, client) => {
      asked.push(url);
      if (headers['proxy-authorization'] !== `Basic ${btoa('muster:p#ss')}`)
        return client.end('HTTP/1.1 407 No\r\n\r\n');
      const onward = connect(receiver.port, '127.0.0.1').on('error', () => {});
      await once(onward, 'connect');
      client.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(onward).pipe(client);
    });
    const port = await listenForTests(proxy);
    const call = (MUSTER_OUTBOUND_ALLOW, password = 'p%23ss') => {
      const settings = readSettings({
        MUSTER_OUTBOUND_ALLOW,
        MUSTER_OUTBOUND_PROXY: `http://muster:${password}@127.0.0.1:${port}`,
      });
      const outbound = new Outbound(settings.outboundAllow, settings.outboundProxy);
      return outbound.fetch(`http://localhost:${receiver.port}/`).finally(() => outbound.close());
    };
    expect((await rejection(call(''))).message).to.include('MUSTER_OUTBOUND_ALLOW');
    expect([(await call('localhost')).status, asked]).to.deep.equal([204, []]);
    expect([(await call('127.0.0.1')).status, asked]).to.deep.equal([204, [`127.0.0.1:${receiver.port}`]]);
    expect((await rejection(call('127.0.0.1', 'wrong'))).message).to.include('answered 407');
  });
});
