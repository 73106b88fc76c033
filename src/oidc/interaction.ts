import { errors, type Interaction, type InteractionResults } from 'oidc-provider';
import type { Step } from '../model/assurance/assurance.ts';
import { type Consent, rememberConsent } from '../model/clients/consents.ts';
import { type Client, cachedClient, OIDC_SCOPES } from '../model/clients/model.ts';
import type { Session } from '../model/sessions/model.ts';
import { getUser } from '../model/users/model.ts';
import { changeOnPage, type Page, PageNotice, type Visit } from '../web/pages/page.ts';
import { render, seeOther } from '../web/pages/render.ts';
import { dressFor, type Flow, flowUrl } from '../web/sign-in/flow.ts';
import { signUpIsOpen } from '../web/sign-in/forms.ts';
import { runStep, startSignIn } from '../web/sign-in/steps.ts';
import { pinToSite } from './mount.ts';
import type { ProviderFor } from './provider.ts';
import { textParam } from './request-state.ts';
import { maySendTo } from './strangers.ts';

/** An authorization request that waits for the user. */
interface Waiting {
  visit: Visit;
  interaction: Interaction;
  client: Client;
  flow: Flow;
}

export function interactionPages(providerFor: ProviderFor): Page[] {
  const path = '/interaction/{uid}';
  return [
    { method: 'GET', path, handle: async (visit) => proceed(await open(providerFor, visit)) },
    { method: 'POST', path, handle: async (visit) => decide(await open(providerFor, visit)) },
  ];
}

async function open(providerFor: ProviderFor, visit: Visit): Promise<Waiting> {
  const { ctx, site, platform } = visit;
  const { provider } = await providerFor(site);
  pinToSite(ctx, site);
  const interaction = await provider.interactionDetails(ctx.req, ctx.res).catch((error: unknown) => {
    if (!(error instanceof errors.SessionNotFound)) throw error;
  });
  const client = interaction && (await cachedClient(platform, site.issuer.id, String(interaction.params.client_id)));
  // A mailed link that is opened in another browser signs that one in, but the app's request is not there.
  if (!interaction || !client)
    throw new PageNotice(visit.session ? 'error.elsewhere' : 'error.expired', { status: 400 });
  const hint = (name: string, form: RegExp): string | undefined =>
    textParam(interaction.params, name)?.match(form)?.[0];
  const flow: Flow = {
    next: `/interaction/${interaction.uid}`,
    app: client.name,
    org: client.org_id ?? hint('org', /^[\w-]{1,63}$/)?.toLowerCase(),
    email: hint('login_hint', /^\P{C}{1,254}$/u),
    locales: hint('ui_locales', /^[\w -]{1,100}/),
  };
  await dressFor(visit, flow);
  return { visit, interaction, client, flow };
}

async function proceed(waiting: Waiting): Promise<void> {
  const { visit, interaction, client, flow } = waiting;
  const { session } = visit;
  const { name, details } = interaction.prompt;
  if (session && name === 'consent') {
    if (client.settings.first_party) return resume(waiting, { consent: { accountId: session.user_id } });
    return askConsent(waiting, session);
  }
  if (session && name === 'step_up') {
    const unchanged = String(session.methods) === String(details.methods);
    return unchanged ? runStep(visit, { ...flow, stepUp: true }, details.step as Step) : resume(waiting, {});
  }
  // A sign-in from before the request began is the one that was found wanting.
  if (session && session.authenticated_at >= Number(details.since)) {
    return resume(waiting, { login: { accountId: session.user_id }, create: {}, select_account: {} });
  }
  if (name === 'create' && signUpIsOpen(visit)) return seeOther(visit.ctx, flowUrl(visit, '/sign-up', flow));
  const { prompt, max_age } = interaction.params;
  const asking = { ...flow, fresh: max_age !== undefined || String(prompt).includes('login') };
  // Whoever registered a service may also have chosen its provider's address, so a stranger sees the form first.
  if (await maySendTo(visit.platform.db, client, session)) await startSignIn(visit, asking);
  else seeOther(visit.ctx, flowUrl(visit, '/sign-in', asking));
}

async function askConsent({ visit, interaction, client }: Waiting, session: Session): Promise<void> {
  const { scopes, resources } = interaction.prompt.details as unknown as Consent;
  const redirect = URL.parse(String(interaction.params.redirect_uri));
  render(visit, 'oidc/consent', {
    uid: interaction.uid,
    app: client.name,
    destination: redirect?.host || redirect?.protocol,
    user: await getUser(visit.work, session, false),
    known: scopes.filter((scope) => OIDC_SCOPES.includes(scope)),
    others: scopes.filter((scope) => !OIDC_SCOPES.includes(scope)),
    resources,
    seesOrganizations: client.settings.organizations.mode !== 'none',
  });
}

async function decide(waiting: Waiting): Promise<void> {
  const { visit, interaction, client } = waiting;
  const userId = visit.session?.user_id;
  // The answer counts only for the user whom the page named.
  if (interaction.prompt.name !== 'consent' || userId !== visit.field('user')) return proceed(waiting);
  if (visit.field('answer') === 'deny') {
    return resume(waiting, { error: 'access_denied', error_description: 'the user did not allow the request' });
  }
  const { scopes, resources } = interaction.prompt.details as unknown as Consent;
  const who = { issuer_id: client.issuer_id, user_id: userId, client_id: client.id };
  await changeOnPage(visit, ({ db }) => rememberConsent(db, who, { scopes, resources }));
  await resume(waiting, { consent: { accountId: userId } });
}

async function resume({ visit, interaction }: Waiting, result: InteractionResults): Promise<void> {
  interaction.result = { ...interaction.lastSubmission, ...result };
  await interaction.persist();
  seeOther(visit.ctx, interaction.returnTo);
}
