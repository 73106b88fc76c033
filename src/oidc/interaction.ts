import { errors, type Interaction, type InteractionResults } from 'oidc-provider';
import type { Step } from '../model/assurance/assurance.ts';
import { type Consent, rememberConsent } from '../model/clients/consents.ts';
import { type Client, cachedClient, isOperators, OIDC_SCOPES } from '../model/clients/model.ts';
import { startingAt } from '../model/issuers/app-url.ts';
import type { Session } from '../model/sessions/model.ts';
import type { Site } from '../model/sites/site.ts';
import { getUser } from '../model/users/model.ts';
import { pick } from '../web/joining/picker.ts';
import { appUrl, noteEntrance } from '../web/pages/onward.ts';
import { changeOnPage, type Page, PageNotice, type Visit } from '../web/pages/page.ts';
import { render, seeOther } from '../web/pages/render.ts';
import { dressFor, type Flow, flowUrl } from '../web/sign-in/flow.ts';
import { signUpIsOpen } from '../web/sign-in/forms.ts';
import { askForProof } from '../web/sign-in/proof.ts';
import { runStep, startSignIn } from '../web/sign-in/steps.ts';
import type { Picked } from './choosing.ts';
import { pinToSite } from './mount.ts';
import type { ProviderFor } from './provider.ts';
import { repeatEnding } from './repeats.ts';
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
    { method: 'GET', path, handle: (visit) => open(providerFor, visit).then((waiting) => waiting && proceed(waiting)) },
    { method: 'POST', path, handle: (visit) => open(providerFor, visit).then((waiting) => waiting && decide(waiting)) },
  ];
}

/** Undefined when the request has just ended, and its last answer has been given again. */
async function open(providerFor: ProviderFor, visit: Visit): Promise<Waiting | undefined> {
  const { ctx, site, platform } = visit;
  const { provider } = await providerFor(site);
  pinToSite(ctx, site);
  const interaction = await provider.interactionDetails(ctx.req, ctx.res).catch((error: unknown) => {
    if (!(error instanceof errors.SessionNotFound)) throw error;
  });
  const client = interaction && (await cachedClient(platform, site.issuer.id, String(interaction.params.client_id)));
  if (!interaction && (await repeatEnding(visit, visit.params.uid ?? ''))) return undefined;
  visit.entrance = visit.field('entrance') || undefined;
  // A mailed link that is opened in another browser signs that one in, but the app's request is not there.
  if (!interaction || !client)
    throw new PageNotice(visit.session ? 'error.elsewhere' : 'error.expired', { status: 400 });
  const hint = (name: string, form: RegExp): string | undefined =>
    textParam(interaction.params, name)?.match(form)?.[0];
  const chosen = interaction.prompt.details.chosen as string | undefined;
  const org = client.org_id ?? chosen ?? hint('org', /^[\w-]{1,63}$/)?.toLowerCase();
  // A sealed link works for whoever is handed it, so one user's trust in a stranger's app is not enough.
  const entrance = noteEntrance(
    visit,
    site,
    isOperators(client) ? entranceOf(site, client, interaction, org) : undefined,
  );
  visit.entrance = entrance;
  const flow: Flow = {
    next: `/interaction/${interaction.uid}${entrance ? `?entrance=${entrance}` : ''}`,
    app: client.name,
    entrance,
    org,
    email: hint('login_hint', /^\P{C}{1,254}$/u),
    locales: hint('ui_locales', /^[\w -]{1,100}/),
    picks:
      !org && (client.settings.organizations.select === 'required' || Boolean(hint('prompt', /select_organization/))),
  };
  await dressFor(visit, flow);
  return { visit, interaction, client, flow };
}

function entranceOf(site: Site, { settings }: Client, { params }: Interaction, org?: string): string | undefined {
  const origin = URL.parse(String(params.redirect_uri))?.origin.match(/^https?:.*/)?.[0];
  const url = settings.initiate_login_uri ? startingAt(settings.initiate_login_uri, site, org) : appUrl(site, org);
  // It rides in addresses and in a cookie, which have limits.
  return url && url.length <= 500 ? url : origin;
}

async function proceed(waiting: Waiting): Promise<void> {
  const { visit, interaction, client, flow } = waiting;
  const { session } = visit;
  const { name, details } = interaction.prompt;
  if (session && name === 'consent') {
    if (client.settings.first_party) return resume(waiting, { consent: { accountId: session.user_id } });
    return askConsent(waiting, session);
  }
  if (session && name === 'verify_email') {
    const { id, email, email_verified } = await getUser(visit.work, session, false);
    return email_verified
      ? resume(waiting, {})
      : askForProof(visit, { email, userId: id, flow, reason: { kind: 'own address' } });
  }
  if (session && name === 'select_organization') {
    const org = await pick({ visit, flow, client, session, only: details.only as string | undefined });
    return org
      ? resume(waiting, { select_organization: { accountId: session.user_id, org } satisfies Picked })
      : undefined;
  }
  if (session && name === 'step_up') {
    const unchanged = String(session.methods) === String(details.methods);
    return unchanged ? runStep(visit, { ...flow, stepUp: true }, details.step as Step) : resume(waiting, {});
  }
  // A sign-in from before the request began is the one that was found wanting.
  if (session && session.authenticated_at >= Number(details.since)) {
    return resume(waiting, { login: { accountId: session.user_id }, create: {}, select_account: {} });
  }
  if (session && name === 'select_account') {
    const data = { user: await getUser(visit.work, session, false), otherUrl: flowUrl(visit, '/sign-in', flow) };
    return render(visit, 'oidc/select-account', { ...data, uid: interaction.uid, app: client.name });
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
  if (userId !== visit.field('user')) return proceed(waiting);
  if (interaction.prompt.name === 'select_account') return resume(waiting, { select_account: {} });
  if (visit.field('answer') === 'deny') {
    return resume(waiting, { error: 'access_denied', error_description: 'the user did not allow the request' });
  }
  if (interaction.prompt.name !== 'consent') return proceed(waiting);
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
