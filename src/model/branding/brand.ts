import type { Branding } from './schemas.ts';

/** How a page or a mail is dressed. */
export interface Brand {
  name: string;
  logoUrl?: string;
  faviconUrl?: string;
  css?: string;
  color?: string;
  /** Black or white, whichever reads better on `color`. */
  onColor: string;
}

export function brandFrom(issuer: { name: string }, branding: Branding): Brand {
  const { company_name, logo_url, favicon_url, primary_color, custom_css } = branding;
  return {
    name: company_name ?? issuer.name,
    logoUrl: logo_url,
    faviconUrl: favicon_url,
    css: custom_css,
    color: primary_color,
    onColor: primary_color && luminance(primary_color) > 0.179 ? '#000000' : '#ffffff',
  };
}

// WCAG 2's relative luminance; at 0.179, black and white contrast equally with a colour.
function luminance(color: string): number {
  const hex = color.length === 4 ? color.replace(/\w/g, '$&$&') : color;
  return [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
    const channel = Number.parseInt(hex.slice(1 + index * 2, 3 + index * 2), 16) / 255;
    return sum + weight * (channel <= 0.04045 ? channel / 12.92 : ((channel + 0.055) / 1.055) ** 2.4);
  }, 0);
}
