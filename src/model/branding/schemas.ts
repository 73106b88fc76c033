import Type, { type Static } from 'typebox';
import { Name, Nullable, optional, Shape, Text, WebUrl } from '../../http/schema.ts';

const Color = Type.String({ pattern: '^#([0-9a-fA-F]{3}){1,2}$', 'x-hint': 'must be a hex colour, such as #0078d4' });
const Css = Text(20_000, { description: 'Added to the hosted pages. It may load nothing, so no url() or @import.' });

export const Branding = Shape(
  optional({ company_name: Name, logo_url: WebUrl, favicon_url: WebUrl, primary_color: Color, custom_css: Css }),
);
export type Branding = Static<typeof Branding>;

export const BrandingChanges = Shape(
  optional({
    company_name: Nullable(Name),
    logo_url: Nullable(WebUrl),
    favicon_url: Nullable(WebUrl),
    primary_color: Nullable(Color),
    custom_css: Nullable(Css),
  }),
);
