import cors from 'cors';
import express from 'express';
import { createVerifier, expressGuard } from 'muster-sdk/verify';

const { OIDC_ISSUER, OIDC_CLIENT_ID, OIDC_CLIENT_SECRET, SPA_URL = 'http://localhost:5173', PORT = 3001 } = process.env;

const verifier = createVerifier({
  issuer: OIDC_ISSUER,
  audience: 'https://api.example.com',
  client: { id: OIDC_CLIENT_ID, secret: OIDC_CLIENT_SECRET },
  live: true,
});
await verifier.ready();

const isMember = expressGuard(verifier, (caller, request) => caller.require(request.params.org));

express()
  .use(cors({ origin: SPA_URL }))
  .get('/organizations/:org/invoices', isMember, (request, response) => {
    response.json({ message: `No invoices for ${request.params.org}` });
  })
  .listen(PORT, 'localhost', () => console.log(`The API is at http://localhost:${PORT}`));
