import { z } from 'zod';
import { operations } from '../ground/options/rights.ts';
import { describeApi } from './openapi.ts';
import { anyObject } from './results/parts.ts';
import { type Route, route } from './route.ts';
import { managingRoutes } from './routes/managing.ts';
import { monitoringRoutes } from './routes/monitoring.ts';
import { runningRoutes } from './routes/running.ts';
import { upkeepRoutes } from './routes/upkeep.ts';
import { viewingRoutes } from './routes/viewing.ts';

export const routes: Route[] = [
  route(
    'GET /openapi.json',
    { summary: 'Describe the API', right: undefined, gives: 'This document', result: anyObject },
    ({ base }) => describeApi(routes, base),
  ),
  route(
    'GET /me',
    {
      summary: "Name the token's caller",
      right: undefined,
      gives: '{ caller, can }',
      result: z.object({ caller: z.string(), can: z.array(z.enum(operations)) }),
    },
    ({ authority }) => ({
      caller: authority.caller,
      can: operations.filter((name) => authority.mayUse(name)),
    }),
  ),
  ...monitoringRoutes,
  ...viewingRoutes,
  ...managingRoutes,
  ...runningRoutes,
  ...upkeepRoutes,
];
