// One list for each idea that several rules share. A word that is added here counts in all of them.
import { words } from './names.js';

/** A row with such a column set is gone, as far as the application can see. A member is no longer one. */
export const GONE = words(
  'deleted deletion removed archived discarded trashed destroyed purged purge deactivated revoked left_at left_on',
);

/** The account is there, but may not sign in. */
export const BARRED = words('banned ban suspended suspension blocked disabled locked lockout inactive');

/** Something was stopped, or went wrong. */
export const ENDED = words('cancel canceled cancelled cancellation cancelation paused expired rejected failed');

/** The account has passed a step that the application may ask for. */
export const ADMITTED = words('verified confirmed activated active approved accepted onboarded onboarding enabled');

/** Tables that are tenants by their name alone. */
export const TENANTS = words('organization organisation org workspace tenant team company');

/** Tables whose rows put a person in a group. */
export const MEMBERS = words('member membership collaborator staff employee');

/** What a key is called that names the person whose row it is. */
export const OWNERS = words('user owner author creator created_by profile account person');

/** What people do to each other's rows. */
export const REACTIONS = words('like vote reaction follow follower mention favorite favourite');

/** All that people do with each other's rows. */
export const SOCIAL = [
  ...REACTIONS,
  ...words('comment reply friend friendship review rating answer bid order purchase booking reservation'),
  ...words('enrollment enrolment attendee participant member membership'),
];

/** Lookup tables by which rows are sorted into classes. A row's city is in the row's own country. */
export const CLASSES = words(
  'country state region province city category type kind plan tier brand vendor supplier manufacturer',
);

/** Lookup tables that say nothing about where a row belongs. */
export const TRAITS = words('currency language locale timezone status unit role permission tag skill badge interest');

/** The names of roles, the most powerful first. */
export const POWERS = [/^owner$/i, /owner/i, /^super[ _-]?(admin|user)/i, /^admin(istrator)?$/i, /admin/i];

export const EMAIL = /^(primary_|user_)?e_?mail(_address)?$/;
export const PASSWORD = /^((hashed|encrypted|crypted)_pass(word)?|(pass(word|wd)?|pwd?)(_?(hash|digest))?)$/;
export const USERNAME = /^(user_?name|handle|login)$/;
export const ROLE = /^((member|user)_)?role$/;
