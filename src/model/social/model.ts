import Type, { type Static } from 'typebox';
import { found } from '../../http/errors.ts';
import { Choice, Id, Line, Nullable, optional, Shape, timestamps, WebUrl } from '../../http/schema.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import type { Work } from '../../platform/work.ts';
import { type IssuerWork, issuerUrl } from '../issuers/model.ts';

const SocialType = Choice(['google', 'microsoft', 'github', 'oidc']);

const shown = {
  name: Line(40, { description: 'On its button. By default the vendor’s.' }),
  client_id: Line(500),
  enabled: Type.Boolean({ default: true }),
  issuer: Nullable({ ...WebUrl, description: 'For oidc. For google and microsoft it replaces the usual one.' }),
  base_url: Nullable({ ...WebUrl, description: 'For github: a GitHub Enterprise host.' }),
  trust_email: Type.Boolean({ description: 'For oidc: its email_verified proves an address, with no mailed code.' }),
};
const client_secret = Line(2000);

export const NewSocialProvider = Shape({
  type: SocialType,
  ...optional(shown),
  client_id: shown.client_id,
  client_secret,
});
export type NewSocialProvider = Static<typeof NewSocialProvider>;

export const SocialProviderChanges = Shape(optional({ ...shown, client_secret }));
export type SocialProviderChanges = Static<typeof SocialProviderChanges>;

export const SocialProviderView = Shape(
  {
    id: Id('soc'),
    type: SocialType,
    ...shown,
    redirect_uri: Type.String({ description: 'To register there.' }),
    ...timestamps,
  },
  { title: 'SocialProvider' },
);
export type SocialProviderView = Static<typeof SocialProviderView>;

export interface SocialProvider extends Omit<SocialProviderView, 'redirect_uri'> {
  issuer_id: string;
  secret: Buffer;
}

export interface SocialLink {
  provider_id: string;
  subject: string;
  user_id: string;
  email: string | null;
  created_at: number;
}

export const socialSecretPurpose = (id: string): string => `social secret ${id}`;

/** Whose subjects its links name. */
export const hostOf = ({ issuer, base_url }: SocialProvider): string => (issuer ?? base_url ?? '').replace(/\/+$/, '');

export function socialProvidersOf({ db, issuer }: IssuerWork): Rows<SocialProvider> {
  return rowsOf(db, 'social_providers', { issuer_id: issuer.id });
}

export function socialLinksOf({ db, issuer }: IssuerWork): Rows<SocialLink> {
  return rowsOf(db, 'social_links', { issuer_id: issuer.id });
}

export async function getSocialProvider(
  work: IssuerWork,
  params: { provider_id?: string },
  lock = false,
): Promise<SocialProvider> {
  const provider = socialProvidersOf(work)
    .where({ id: params.provider_id ?? '' })
    .first();
  return found(await (lock ? provider.forUpdate() : provider), 'social provider');
}

export function presentSocialProvider(
  { settings }: Pick<Work, 'settings'>,
  provider: SocialProvider,
): SocialProviderView {
  const { issuer_id, secret: _, ...rest } = provider;
  return { ...rest, redirect_uri: `${issuerUrl(settings, issuer_id)}/social/${provider.id}/callback` };
}
