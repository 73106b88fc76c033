import Type, { type Static } from 'typebox';
import {
  Choice,
  Email,
  FreeObject,
  Id,
  Metadata,
  Nullable,
  optional,
  Shape,
  Text,
  Time,
  timestamps,
  WebUrl,
} from '../../http/schema.ts';

const text = Nullable(Text(200));
const link = Nullable(WebUrl);

/** The standard claims of OpenID Connect Core, section 5.1. */
export const Profile = Shape(
  optional({
    name: text,
    given_name: text,
    family_name: text,
    middle_name: text,
    nickname: text,
    preferred_username: text,
    profile: link,
    picture: link,
    website: link,
    gender: text,
    birthdate: text,
    zoneinfo: text,
    locale: text,
    phone_number: text,
    phone_number_verified: Nullable(Type.Boolean()),
    address: Nullable(
      Shape(
        optional({
          formatted: Nullable(Text(1000)),
          street_address: Nullable(Text(1000)),
          locality: text,
          region: text,
          postal_code: text,
          country: text,
        }),
      ),
    ),
  }),
  { title: 'Profile', description: 'An update merges into it, and null removes a claim.' },
);
export type Profile = Static<typeof Profile>;

const Claims = FreeObject(1024, {
  description: 'In first-party clients’ tokens as user_claims. An update replaces it. 20 keys and 1 KB at most.',
});

const changeable = optional({
  email_verified: Type.Boolean(),
  password: Text(1024, { description: 'From 8 to 256 characters, and not easy to guess.' }),
  password_hash: Text(1024, {
    description: 'A bcrypt, Argon2, scrypt, PBKDF2, phpass or ASP.NET Identity hash, in place of a password.',
  }),
  profile: Profile,
  metadata: Metadata,
  claims: Nullable(Claims),
  status: Choice(['active', 'blocked']),
});

export const NewUser = Shape({ email: Email, ...changeable });
export type NewUser = Static<typeof NewUser>;

export const UserChanges = Shape({ email: Type.Optional(Email), ...changeable });
export type UserChanges = Static<typeof UserChanges>;

export const UserStatus = Choice(['active', 'blocked', 'deleted']);

export const UserView = Shape(
  {
    id: Id('usr'),
    email: Email,
    email_verified: Type.Boolean(),
    status: UserStatus,
    profile: Profile,
    metadata: Metadata,
    claims: Claims,
    ...timestamps,
    deleted_at: Nullable(Time),
  },
  { title: 'User' },
);
export type UserView = Static<typeof UserView>;
