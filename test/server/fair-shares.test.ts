import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'chai';
import { WaitingRoom } from '../../src/api/signals/waiting-room.ts';
import { hashPassword } from '../../src/model/users/passwords.ts';
import { newTenant, startMuster } from '../support/muster.ts';
import { eventually, times } from '../support/wait.ts';

const [FLOODER, BYSTANDER] = ['192.0.2.1', '192.0.2.2'];

describe('Requests under way', () => {
  let muster;
  let tenant;
  const sockets = [];
  before(async () => {
    muster = await startMuster({ env: { MUSTER_TRUST_PROXY: '127.0.0.1' } });
    tenant = await muster.tenant();
  });
  afterEach(() => {
    for (const socket of sockets.splice(0)) socket.destroy();
  });
  after(() => muster.stop());

  const statusFor = async (address) =>
    (await fetch(`${tenant.issuerUrl}/jwks.json`, { headers: { 'x-forwarded-for': address } })).status;

  /** Resolves once Muster has taken the request up, which it shows by saying "100 Continue". */
  async function begin(address, line, headers = []) {
    const socket = connect(muster.port, '127.0.0.1').on('error', () => {});
    sockets.push(socket);
    const request = { socket, answer: '' };
    socket.on('data', (data) => {
      request.answer += data;
    });
    const usual = [`${line} HTTP/1.1`, 'Host: localhost', 'Expect: 100-continue', `X-Forwarded-For: ${address}`];
    socket.write([...usual, ...headers, '\r\n'].join('\r\n'));
    await once(socket, 'data');
    return request;
  }

  const beginPost = (address, path) =>
    begin(address, `POST /${tenant.issuerId}${path}`, [
      'Content-Type: application/x-www-form-urlencoded',
      'Content-Length: 3',
    ]);

  it('make room by dropping unfinished posts of the address that holds the most', async () => {
    await statusFor(BYSTANDER);
    const upload = await beginPost(BYSTANDER, '/token');
    const held = await times(520, (index) => beginPost(FLOODER, index % 2 ? '/token' : '/sign-in'));
    expect([await statusFor(BYSTANDER), await statusFor(FLOODER)]).to.deep.equal([200, 200]);
    await eventually(() => held.filter(({ answer }) => answer.includes('HTTP/1.1 503')).length >= 9);
    upload.socket.write('a=b');
    expect(await eventually(() => /HTTP\/1.1 ([2-5])/.exec(upload.answer)?.[1])).to.equal('4');
  });

  it('refuse an address that has 512 waiting, and no other', async () => {
    const { platform } = muster;
    const upload = await beginPost('192.0.2.3', '/token');
    const holder = await platform.db.transaction();
    const waiting = async (address) => begin(address, 'GET /v1/me', [`Authorization: ${tenant.authorization}`]);
    let [flooder, bystander] = [];
    try {
      await holder.raw('LOCK TABLE api_keys');
      await times(512, () => waiting(FLOODER));
      const get = (address) => fetch(`${muster.url}/`, { headers: { 'x-forwarded-for': address } });
      [flooder, bystander] = await Promise.all([get(FLOODER), get(BYSTANDER)]);
    } finally {
      await holder.commit();
    }
    expect([flooder.status, bystander.status]).to.deep.equal([503, 200]);
    upload.socket.write('a=b');
    expect(await eventually(() => /HTTP\/1.1 ([2-5])/.exec(upload.answer)?.[1])).to.equal('4');
  });
});

describe('Long polls', () => {
  it('of one client give up a seat to another’s', async () => {
    const { muster, issuerId } = await newTenant();
    const room = new WaitingRoom(muster.platform);
    const seats = Array.from({ length: 257 }, () => room.takeSeat(issuerId, 'greedy'));
    try {
      expect(seats.indexOf(undefined)).to.equal(256);
      seats[256] = room.takeSeat(issuerId, 'modest');
      expect(seats[256]).not.to.equal(undefined);
      expect(seats.flatMap((seat, index) => (seat.isLost() ? [index] : []))).to.deep.equal([255]);
    } finally {
      for (const seat of seats) seat?.leave();
    }
  });
});

describe('Password hashing', () => {
  it('gives each sender its turn, however many another has waiting', async () => {
    const done = [];
    const hash = (sender) =>
      hashPassword('a password', sender).then(
        () => done.push(sender),
        () => {},
      );
    await Promise.all([times(110, () => hash(FLOODER)), hash(BYSTANDER)]);
    expect(done.indexOf(BYSTANDER)).to.be.within(0, 20);
    expect(done.length).to.be.at.most(103);
  });
});
