/** What the host and an isolate say to each other about a request for a plugin's page. */

/** A plugin sees its pages at the root of this origin, wherever the application mounts them. */
export const PAGE_ORIGIN = 'https://plugin.invalid';

export interface RouteRequest {
  method: string;
  url: string;
  headers: [name: string, value: string][];
  body: Uint8Array<ArrayBuffer> | undefined;
  params: Record<string, string>;
}

export interface RouteResponse {
  status: number;
  headers: [name: string, value: string][];
  body: Uint8Array<ArrayBuffer>;
}
