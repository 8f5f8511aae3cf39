import type { OperationName } from '../../ground/options/rights.ts';
import { can } from './session.ts';
import type { View } from './view.ts';
import { activityView } from './views/activity.ts';
import { advisoriesView } from './views/advisories.ts';
import { auditView } from './views/audit.ts';
import { browseView } from './views/browse.ts';
import { doctorView } from './views/doctor.ts';
import { jobsView } from './views/jobs.ts';
import { menusView } from './views/menus.ts';
import { packagesView } from './views/packages.ts';
import { pluginsView } from './views/plugins.ts';

interface Section {
  label: string;
  hash: string;
  view: View;
  /** Any one of these opens it. */
  rights: OperationName[];
}

const HOME: Section = { label: 'Plugins', hash: '#/', view: pluginsView, rights: ['view'] };

const SECTIONS: Section[] = [
  HOME,
  { label: 'Browse', hash: '#/browse', view: browseView, rights: ['search'] },
  { label: 'Advisories', hash: '#/advisories', view: advisoriesView, rights: ['advisories'] },
  { label: 'Packages', hash: '#/packages', view: packagesView, rights: ['sbom'] },
  { label: 'Menus', hash: '#/menus', view: menusView, rights: ['view'] },
  { label: 'Jobs', hash: '#/jobs', view: jobsView, rights: ['view'] },
  { label: 'Activity', hash: '#/activity', view: activityView, rights: ['view'] },
  { label: 'Audit', hash: '#/audit', view: auditView, rights: ['audit'] },
  { label: 'Doctor', hash: '#/doctor', view: doctorView, rights: ['doctor', 'view'] },
];

export function allowedSections(): Section[] {
  return SECTIONS.filter(({ rights }) => rights.some(can));
}

/** The one that the address names, or else the caller's first. */
export function currentSection(): Section {
  const allowed = allowedSections();
  return allowed.find(({ hash }) => hash === location.hash) ?? allowed[0] ?? HOME;
}
