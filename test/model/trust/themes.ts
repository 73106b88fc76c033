/** For a step that makes an account, since a second account would leave fewer moves for the first. */
const early = (weight) => (progress) => (progress === 0 ? weight : 1);

const late = (weight) => (progress) => (progress > 0.5 ? weight : 1);

/** For a step that puts trust to the test, and so shows most once the others have built some up. */
const last = (weight) => (progress) => (progress === 1 ? weight : 1);

const CLAIMS = {
  'sign in by magic link': last(30_000),
  'reset the password': last(10_000),
  'sign in by SSO': last(10_000),
  'sign in with a social provider': last(10_000),
  'be provisioned': last(10_000),
  'be made an operator by the command': last(10_000),
};

const PROMOTIONS = { 'be made an operator': last(30_000), 'be made an operator by the command': last(10_000) };

/** Any step can turn up in any play. Each theme makes a few of them likely, so that a short play goes deep. */
export const THEMES = {
  'a squatter gets to an address first': {
    plays: 2,
    length: 4,
    weights: {
      'squatter signs up': early(1000),
      'open the verification link': 50,
      'add an authenticator': 30,
      'add a passkey': 30,
      'change the password': 10,
      'operator changes the address': 10,
      ...CLAIMS,
    },
  },
  'an owner signs up, and their address changes': {
    plays: 2,
    length: 5,
    weights: {
      'owner signs up': early(1000),
      'open the verification link': 600,
      'add an authenticator': 150,
      'add a passkey': 50,
      'operator changes the address': late(1000),
      ...CLAIMS,
    },
  },
  'a provider’s user changes their factors and becomes an operator': {
    plays: 3,
    length: 5,
    weights: {
      'sign in by SSO': early(1000),
      'add a passkey': 400,
      'add an authenticator': 80,
      'remove a factor': 1000,
      ...PROMOTIONS,
    },
  },
  'a customer moves an account to a mailbox that it reads': {
    plays: 1,
    length: 6,
    weights: {
      'be provisioned': early(1000),
      'sign in by SSO': early(1000),
      'directory renames': 200,
      'provider renames': 200,
      'reset the password': 150,
      'sign in by magic link': 30,
      'add a passkey': 100,
      'operator changes the address': late(600),
      ...PROMOTIONS,
    },
  },
  'an address changes hands': {
    plays: 2,
    length: 7,
    weights: {
      'sign in by SSO': 30,
      'be provisioned': 30,
      'join the partner': 10,
      'be removed': 80,
      'be deactivated and renamed': 40,
      'new subject arrives': 60,
      'new externalId arrives': 200,
      'decide for the same person': 120,
      'decide for a new person': 120,
      'take each new subject for the same person': 10,
    },
  },
  'people come through social providers': {
    plays: 3,
    length: 5,
    weights: {
      'squatter signs up': early(600),
      'sign in by SSO': early(300),
      'link a social provider': 400,
      'sign in with a social provider': 300,
      'add an authenticator': 30,
      'directory renames': 100,
      'provider renames': 100,
      'operator changes the address': 30,
      'be made an operator': late(100),
      'sign in by magic link': late(100),
    },
  },
  'anything happens': { plays: 1, length: 10, weights: {} },
};
