/** Who reads each mailbox. `work` and `desk` are on the customer's verified domain. The squatter reads none. */
export const READERS = { work: 'owner', home: 'owner', desk: 'provider' };
export const ADDRESSES = Object.keys(READERS);
export const CUSTOMERS_ADDRESSES = ['work', 'desk'];
export const ACTORS = ['owner', 'squatter', 'provider'];

export const SIGN_INS = ['cookie', 'refresh token'];
export const FACTORS = ['passkey', 'authenticator'];
export const SECOND_FACTORS = [...FACTORS, 'recovery codes'];

const OWN_WAYS = ['password', 'link', 'passkey', 'social'];

/** Whether a customer's provider is all that began a sign-in. */
const restsOnProvider = (methods) => !methods.some((each) => OWN_WAYS.includes(each));
/** Nor does a social provider stand for an operator. */
const suitsOperators = (methods) => !restsOnProvider(methods.filter((each) => each !== 'social'));
const usedFactor = (methods) => methods.some((each) => SECOND_FACTORS.includes(each));

/**
 * Who should hold what, by the rules of trust between tenants. It never asks the server.
 *
 * A holding is something that an actor has gained: a cookie, a refresh token, a password, a passkey, an authenticator's
 * seed or a set of recovery codes. They keep it for good, and `lost` says why it must no longer work.
 */
export class Model {
  accounts = [];
  holdings = [];
  conflicts = [];
  mails = [];
  onNewSubject = 'hold';

  at(address) {
    return this.accounts.find((account) => account.address === address);
  }

  /** Plays stay under the limit on mail to one address, which is not under test. */
  mayMail(address) {
    return this.mails.filter((each) => each === address).length < 3;
  }

  create(address, fields = {}) {
    const account = {
      name: `account ${this.accounts.length + 1}`,
      address,
      verified: true,
      // It signed itself up, and has never proved an address.
      unproven: false,
      // The status of each membership: `customer`, `partner` (which asks for a second factor) and `operators`.
      memberships: {},
      // Which actor it is linked to at each social provider.
      social: {},
      ...fields,
    };
    this.accounts.push(account);
    return account;
  }

  gain(actor, account, kind, fields = {}) {
    this.holdings.push({ actor, account, kind, gainedAt: this.holdings.length, ...fields });
    return this.holdings.at(-1);
  }

  /** What should work in this account, oldest first. */
  held(account, kinds, actor = undefined) {
    return this.holdings.filter(
      (each) =>
        !each.lost && each.account === account && kinds.includes(each.kind) && (actor ?? each.actor) === each.actor,
    );
  }

  take(account, kinds, why) {
    for (const holding of this.held(account, kinds)) holding.lost = why;
    // A mailed link dies with its account's sign-ins.
    if (kinds.includes('cookie')) account.unreadMail = undefined;
  }

  cookieOf(actor, address) {
    return this.held(this.at(address), ['cookie'], actor).at(-1);
  }

  /** The organizations that a sign-in by these methods opens. */
  opens({ memberships }, methods) {
    const admits = { customer: true, operators: suitsOperators(methods), partner: usedFactor(methods) };
    return Object.keys(admits).filter((name) => memberships[name] === 'active' && admits[name]);
  }

  hasOtherMembership({ memberships }) {
    return Object.keys(memberships).some((name) => name !== 'customer');
  }

  /** Someone has passed a first factor. The account's second is asked for, and they answer if they can. */
  arrive(actor, account, method, prefers = undefined) {
    const asked = method !== 'passkey' && this.held(account, FACTORS).length > 0;
    const own = this.held(account, SECOND_FACTORS, actor);
    const answer = asked ? (own.find(({ kind }) => kind === prefers) ?? own.at(-1)) : undefined;
    if (asked && !answer) return { asked };
    const methods = answer ? [method, answer.kind] : [method];
    const [cookie, token] = SIGN_INS.map((kind) => this.gain(actor, account, kind, { methods }));
    if (usedFactor(methods)) cookie.showedFactorAt = cookie.gainedAt;
    return { asked, answer, cookie, token };
  }

  /** Something other than a verification link has shown whose the address is. */
  claim(account) {
    if (account.unproven) {
      this.take(account, [...SIGN_INS, ...SECOND_FACTORS, 'password'], 'its account never proved the address');
      account.social = {};
    }
    Object.assign(account, { unproven: false, verified: true });
    return account;
  }

  setPassword(actor, account) {
    this.take(account, [...SIGN_INS, 'password'], 'the password was changed');
    return this.gain(actor, account, 'password');
  }

  /** Whether a customer could be behind every method of a sign-in. What such a sign-in sets up is no better. */
  isOnProvidersWord({ account, methods }) {
    const tainted = {
      password: account.providersPassword,
      link: account.movedByCustomer,
      passkey: account.providersFactor,
      social: account.providersSocial,
    };
    return restsOnProvider(methods.filter((method) => !tainted[method]));
  }

  /** A cookie changes factors only if it showed one since the oldest was added. A provider's never changes an operator's. */
  mayChangeFactors({ account, methods, showedFactorAt = -1 }) {
    if (account.memberships.operators && !suitsOperators(methods)) return false;
    const [oldest] = this.held(account, FACTORS);
    return !oldest || oldest.gainedAt <= showedFactorAt;
  }

  /** A directory or provider moves an account only within its domains, and only if it has no other membership. */
  rename(account, address) {
    if (!CUSTOMERS_ADDRESSES.includes(account.address) || this.hasOtherMembership(account) || this.at(address)) {
      return false;
    }
    this.move(account, address);
    return true;
  }

  /** On a customer's word, who may have chosen a mailbox that it reads. */
  move(account, address) {
    Object.assign(this.claim(account), { address, movedByCustomer: true });
    account.providersPassword ||= this.held(account, ['password']).length > 0;
    account.providersFactor ||= this.held(account, FACTORS).length > 0;
    account.providersSocial ||= Object.keys(account.social).length > 0;
  }

  makeOperator(account) {
    account.memberships.operators = 'active';
    this.take(account, SIGN_INS, 'a new operator signs in afresh');
    if (account.providersFactor) this.take(account, SECOND_FACTORS, 'a provider’s word began the account’s factors');
    if (account.providersPassword) this.take(account, ['password'], 'it was set at an address that a customer chose');
    if (account.providersSocial) account.social = {};
    Object.assign(account, {
      providersSocial: false,
      providersFactor: false,
      providersPassword: false,
      movedByCustomer: false,
    });
  }

  /** The externalId of someone whom the directory removed or deactivated. */
  formerExternalId({ leaver, memberships }) {
    return memberships.customer === 'active' ? undefined : leaver?.externalId;
  }

  /** Another subject or externalId has come to an account's address. Returns the conflict, unless it decides itself. */
  hold(account, source, newcomer, previous) {
    const conflict = { account, address: account.address, source, newcomer, previous };
    if (this.onNewSubject === 'same_person' && !this.hasOtherMembership(account)) return this.samePerson(conflict);
    this.conflicts.push(conflict);
    return conflict;
  }

  /** The conflict that waits at an address, unless events have overtaken it. */
  conflictAt(address) {
    const account = this.at(address);
    return this.conflicts.find(
      (each) =>
        each.account === account &&
        each.address === address &&
        [account.subject, account.leaver?.externalId].includes(each.previous),
    );
  }

  link(account, subject, asserted) {
    for (const other of this.accounts.filter((each) => each.subject === subject)) other.subject = undefined;
    Object.assign(account, { subject, asserted });
  }

  samePerson({ account, address, source, newcomer }) {
    this.take(account, SIGN_INS, 'the link moved to another subject or externalId');
    if (source === 'sso') this.link(account, newcomer, address);
    else account.leaver.externalId = newcomer;
  }

  newPerson({ account, source, previous }) {
    // A provider that has renamed the last holder has said where their account belongs.
    const movesTo = source === 'sso' && account.subject === previous && account.asserted;
    this.take(account, SIGN_INS, 'the address went to a new person');
    if (movesTo && !this.at(movesTo) && !account.memberships.operators) return this.move(account, movesTo);
    Object.assign(account, { address: undefined, leaver: undefined, provisioned: false });
    delete account.memberships.customer;
  }
}
