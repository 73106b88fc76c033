// Shows each passkey form where the browser can use it, and fills in the authenticator's answer.
const decode = (text) => Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (c) => c.charCodeAt(0));
const encode = (buffer) =>
  btoa(String.fromCharCode(...new Uint8Array(buffer)))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');
const withBinaryId = (item) => ({ ...item, id: decode(item.id) });

async function ask(options) {
  const publicKey = {
    ...options,
    challenge: decode(options.challenge),
    user: options.user && withBinaryId(options.user),
    allowCredentials: options.allowCredentials?.map(withBinaryId),
    excludeCredentials: options.excludeCredentials?.map(withBinaryId),
  };
  const { id, type, response } = await navigator.credentials[options.user ? 'create' : 'get']({ publicKey });
  const parts = ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature', 'userHandle'];
  const encoded = parts.filter((part) => response[part]).map((part) => [part, encode(response[part])]);
  return { id, rawId: id, type, response: Object.fromEntries(encoded), clientExtensionResults: {} };
}

for (const form of document.querySelectorAll('form[data-passkey]')) {
  form.hidden = !window.PublicKeyCredential;
  window.addEventListener('pageshow', () => form.removeAttribute('aria-busy'));
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    // The browser refuses a second request while the first is open, and a double click would show that as a failure.
    if (form.ariaBusy) return;
    form.ariaBusy = 'true';
    try {
      form.elements.credential.value = JSON.stringify(await ask(JSON.parse(form.dataset.passkey)));
      form.submit();
    } catch {
      form.ariaBusy = null;
      Object.assign(form.querySelector('.alert'), { hidden: false, role: 'alert' });
    }
  });
}
