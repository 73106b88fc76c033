import { UserManager } from 'oidc-client-ts';

const { VITE_OIDC_ISSUER: issuer, VITE_OIDC_CLIENT_ID, VITE_API_URL = 'http://localhost:3001' } = import.meta.env;
const API = 'https://api.example.com';

const manager = new UserManager({
  authority: issuer,
  client_id: VITE_OIDC_CLIENT_ID,
  redirect_uri: `${location.origin}/`,
  post_logout_redirect_uri: `${location.origin}/`,
  scope: 'openid email profile',
  resource: API,
  loadUserInfo: true,
  automaticSilentRenew: false,
});

/** A token for one API, and with `org` for one organization, from the one sign-in. */
async function tokenFor(resource, org) {
  const renewed = await manager.signinSilent({ resource, extraTokenParams: org ? { org } : {} });
  return renewed.access_token;
}

const get = (url, token) => fetch(url, { headers: { authorization: `Bearer ${token}` } });
const [switcher, output] = [document.querySelector('select'), document.querySelector('output')];
let token;

async function loadInvoices() {
  const response = await get(`${VITE_API_URL}/organizations/${switcher.value}/invoices`, token);
  output.value = response.ok ? (await response.json()).message : `Refused with ${response.status}`;
}

async function switchOrganization() {
  try {
    token = await tokenFor(API, switcher.value);
  } catch (error) {
    output.value = `Not available: ${error.error ?? error.message}`;
    return;
  }
  await loadInvoices();
}

async function show(user) {
  const organizations = await (await get(`${issuer}/api/organizations`, await tokenFor(issuer))).json();
  switcher.replaceChildren(...organizations.map(({ organization: { id, name } }) => new Option(name, id)));
  document.querySelector('h1').textContent = user.profile.email;
  document.querySelector('main').hidden = false;
  if (organizations.length > 0) await switchOrganization();
}

switcher.onchange = switchOrganization;
document.querySelector('#load').onclick = loadInvoices;
document.querySelector('#sign-in').onclick = () => manager.signinRedirect();
document.querySelector('#sign-out').onclick = () => manager.signoutRedirect();

const arrived = new URLSearchParams(location.search);
history.replaceState(null, '', '/');
// Muster sends people here with iss, and perhaps org, after an invitation or from its portal.
if (arrived.get('iss') === issuer && !arrived.has('state')) await manager.signinRedirect();
if (arrived.has('state')) await manager.signinCallback(`${location.origin}/?${arrived}`).catch(console.error);
const user = await manager.getUser();
// The first refresh fails if the sign-in has ended meanwhile.
if (user) await show(user).catch(console.error);
document.querySelector('#sign-in').hidden = !document.querySelector('main').hidden;
