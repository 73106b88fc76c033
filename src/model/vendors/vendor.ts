import type { Registration } from '../openid/discovery.ts';
import type { SocialProvider } from '../social/model.ts';
import type { Arrival, Departure, Journey, Names } from '../sso/protocol.ts';

/** Who a social provider says has signed in. */
export interface Identity {
  subject: string;
  email: string | undefined;
  /** The provider is the address's authority. Otherwise the address is only a claim. */
  proved: boolean;
  names: Names;
}

export type Client = Pick<Registration, 'outbound' | 'clientId' | 'redirectUri'> & { secret: string };

export interface Vendor {
  depart(client: Client, provider: SocialProvider, departure: Departure): Promise<Journey>;
  receive(client: Client, provider: SocialProvider, arrival: Arrival): Promise<Identity>;
}
