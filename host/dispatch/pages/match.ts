export interface Match {
  route: string;
  params: Record<string, string>;
}

/** The declared routes whose path fits, whatever their method, in the manifest's order. */
export function matchRoutes(routes: string[], segments: string[]): Match[] {
  return routes.flatMap((route) => {
    const pattern = route.split('/').slice(1);
    if (pattern.length !== segments.length) return [];
    const params: Match['params'] = {};
    for (const [index, segment] of segments.entries()) {
      const part = pattern[index];
      if (part?.startsWith(':') && segment !== '') params[part.slice(1)] = segment;
      else if (part !== segment) return [];
    }
    return [{ route, params }];
  });
}

export function methodOf({ route }: Match): string {
  return route.slice(0, route.indexOf(' '));
}

/** `undefined` if an escape is malformed or stands for NUL. */
export function decodeSegment(segment: string): string | undefined {
  try {
    return segment.includes('%00') ? undefined : decodeURIComponent(segment);
  } catch {
    return undefined;
  }
}
