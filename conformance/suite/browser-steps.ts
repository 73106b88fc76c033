/** What the suite's scripted browser does on Muster's pages. */

const SUBMIT = ['click', 'css', 'form button[type=submit]'];

/** Waits for a page to say something, and files that page where the module asks for a screenshot. */
const capture = (selector: string, pattern: string, action = 'update-image-placeholder') => [
  'wait',
  'css',
  selector,
  10,
  pattern,
  action,
];

export function browserSteps(issuer: string, suite: string, user: { email: string; password: string }) {
  const signIn = (...first: unknown[]) => ({
    task: 'Sign in',
    match: `${issuer}/sign-in*`,
    // A browser that is already signed in never sees the page.
    optional: true,
    commands: [...first, ['text', 'name', 'email', user.email], ['text', 'name', 'password', user.password], SUBMIT],
  });
  const returned = {
    task: 'Return to the suite',
    match: `${suite}/test/*/callback*`,
    commands: [['wait', 'id', 'submission_complete', 10]],
  };
  const confirm = { task: 'Confirm the logout', match: `${issuer}/logout*`, commands: [SUBMIT] };
  const authorize = (...tasks: object[]) => ({ match: `${issuer}/authorize*`, tasks });
  const logout = (...tasks: object[]) => ({ match: `${issuer}/logout*`, tasks });
  const shows = (task: string, selector: string, pattern: string) => ({
    task,
    match: `${issuer}/*`,
    commands: [capture(selector, pattern)],
  });

  const usual = [
    authorize(signIn(), returned),
    // With a hint for the browser's own sign-in, nothing is asked.
    logout({ task: 'Return after logout', match: `${suite}/test/*/post_logout_redirect*` }),
  ];
  const signsInTwice = [authorize(signIn(capture('h1', 'Sign in', 'update-image-placeholder-optional')), returned)];
  const refusesRequest = (why: string) => [authorize(shows('See the refusal', 'main', why))];
  const refusesLogout = (why: string) => [usual[0], logout(shows('See the refusal', 'main', why))];
  const isDone = shows('See that it is done', 'h1', 'signed out');
  const staysAfterLogout = [usual[0], logout(confirm, isDone)];

  const exceptions = {
    'oidcc-prompt-login': signsInTwice,
    'oidcc-max-age-1': signsInTwice,
    'oidcc-ensure-registered-redirect-uri': refusesRequest('redirect_uri'),
    'oidcc-ensure-request-object-with-redirect-uri': refusesRequest('redirect_uri'),
    'oidcc-rp-initiated-logout-bad-post-logout-redirect-uri': refusesLogout('post_logout_redirect_uri'),
    'oidcc-rp-initiated-logout-query-added-to-post-logout-redirect-uri': refusesLogout('post_logout_redirect_uri'),
    'oidcc-rp-initiated-logout-modified-id-token-hint': refusesLogout('id_token_hint'),
    'oidcc-rp-initiated-logout-bad-id-token-hint': refusesLogout('id_token_hint'),
    'oidcc-rp-initiated-logout-no-id-token-hint': staysAfterLogout,
    'oidcc-rp-initiated-logout-no-params': staysAfterLogout,
    'oidcc-rp-initiated-logout-no-post-logout-redirect-uri': [usual[0], logout(isDone)],
    'oidcc-rp-initiated-logout-only-state': staysAfterLogout,
  };
  return {
    browser: usual,
    override: Object.fromEntries(Object.entries(exceptions).map(([module, browser]) => [module, { browser }])),
  };
}
