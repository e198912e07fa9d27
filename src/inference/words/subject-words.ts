// What the rows of each subject are called, and what is written about them.
import type { Subject } from '../../meaning/tables/subjects.js';
import type { Faker } from '@faker-js/faker';
import { CATEGORIES, COMMENTS, COMPANIES, DEPARTMENTS, list } from './vocabulary.js';

export interface SubjectWords {
  /** Phrases for a row's name or title, or the subject that faker or a file supplies. */
  readonly names: readonly string[] | 'person' | 'file' | 'city' | 'vehicle' | ((faker: Faker) => string);
  /** Phrases for its description. */
  readonly about?: readonly string[];
  /** Phrases for its text, where that is not ordinary prose. */
  readonly body?: readonly string[];
  /** Phrases for a note on it or on one of its children, where the default office phrases would not fit. */
  readonly notes?: readonly string[];
}

const kind = (names: string, about?: string): SubjectWords => ({
  names: list(names),
  about: about ? list(about) : undefined,
});

const MESSAGE = kind('Question about {topic} | Feedback on the {feature} | Notes from {day} | {quarter} update');

/** A board's stages in order, each with the fewest stages that a board must have to include it. */
const WORKFLOW = { Backlog: 5, 'To do': 1, 'Up next': 7, 'In progress': 3, 'In review': 4, Testing: 6, Done: 2 };

/** The stages of a board that has about this many. */
export const workflowOf = (count: number): string[] =>
  Object.entries(WORKFLOW).flatMap(([name, least]) => (least <= count ? [name] : []));

export const SUBJECT_WORDS: Record<Subject, SubjectWords> = {
  vehicle: {
    names: 'vehicle',
    about: list('Used for the daily commute. | Kept for long trips. | Serviced every {season}.'),
    notes: list(`
      The paperwork is in the glove box. | Before the {season} road trip. | Compare prices next time. |
      Cheaper than last time. | Claim this as a travel expense. | Keep the receipt for when the car is sold.`),
  },
  book: {
    names: (faker) => faker.book.title(),
    about: list('A classic, in a new edition. | Recommended for the {season}.'),
    notes: list('Slow at first, and then hard to put down. | A gift from a friend. | Worth reading again.'),
  },
  dish: {
    names: (faker) => faker.food.dish(),
    about: list('Quick to make, and good for sharing. | A favorite in the {season}.'),
    notes: list('Keeps for two days in the fridge. | Use less salt next time. | Best served warm.'),
  },
  ingredient: { names: (faker) => faker.food.ingredient() },
  song: { names: (faker) => faker.music.songName() },
  artist: { names: (faker) => faker.music.artist() },
  airline: { names: (faker) => faker.airline.airline().name },
  airport: { names: (faker) => faker.airline.airport().name },
  repository: kind(
    '{noun}-api | {noun}-web | {noun}-service | {team}-tools',
    'The code behind the {feature}. | Maintained by the {team} team.',
  ),
  step: kind(`
    Write a first draft | Ask the {team} team | Check on mobile | Update the docs | Add tests | Get approval |
    Collect feedback | Take screenshots | Announce the change`),
  checklist: kind('Before launch | Review | Acceptance criteria | Follow-up | Preparation | Testing'),
  ledger: {
    ...kind('Checking | Savings | Cash | Credit card | Payroll | Travel expenses | {Team} budget'),
    notes: list('The receipt is on file. | Paid on {day}. | Matches the statement. | Due again next month.'),
  },
  person: { names: 'person' },
  organization: {
    names: COMPANIES,
    about: list('A small team that helps businesses with {topic}. | Tools and advice for {team} teams.'),
  },
  clinic: kind('{brand} Clinic | {brand} Health Center | {brand} Practice'),
  school: kind('{brand} School | {brand} Academy'),
  restaurant: kind('{brand} Kitchen | {brand} Bistro | {brand} Cafe'),
  hotel: kind('{brand} Hotel | {brand} Inn'),
  studio: kind('{brand} Studio'),
  pet: {
    ...kind(`
  Bella | Biscuit | Charlie | Cleo | Coco | Daisy | Felix | Ginger | Juno | Luna | Milo | Mochi | Nala | Olive |
  Oscar | Peanut | Pepper | Poppy | Scout | Teddy | Waffles | Ziggy`),
    notes: list('Calm, and eating well. | A little nervous with strangers. | Check the weight again in the {season}.'),
  },
  room: kind('{brand} room'),
  stage: kind('Backlog | To do | Up next | In progress | In review | Blocked | Testing | Done | Ideas'),
  project: kind(
    `{Feature} redesign | {quarter} roadmap | {Season} launch | {Team} planning | {Topic} review | Mobile app |
    Website refresh | Customer portal`,
    'Plans and progress, in one place. | Led by the {team} team, and due in the {season}. | A priority for {quarter}.',
  ),
  task: kind(
    `Fix the layout of the {feature} | Update the {feature} | Translate the {feature} | Test the {feature} on mobile |
    Speed up the {feature} | Write the {topic} guide | Review the {quarter} {noun} | Plan the {topic} workshop`,
    `Several customers have asked for this. | Agree on the details with the {team} team first. |
    This came up in {day}'s meeting, and should be a small change. | Needed before the {season} release.`,
  ),
  label: kind(`
    bug | feature | urgent | design | docs | research | question | idea | backend | frontend | mobile | performance |
    security | marketing | billing | follow-up | blocked | quick win | customer | internal | testing | planning`),
  category: { names: CATEGORIES },
  department: { names: DEPARTMENTS, about: ['Everyone who works in this area.'] },
  folder: kind(
    `{Team} | {Topic} | Archive | Drafts | Favorites | Inspiration | Read later | Recipes | Reference | Shared |
  Templates | Travel ideas | {quarter} planning`,
    'Things to come back to. | Shared with the {team} team. | Collected over the {season}.',
  ),
  channel: kind('general | announcements | random | help | {team} | {team}-updates'),
  file: { names: 'file' },
  document: kind(
    `{Topic} guide | {Topic} checklist | Notes on {topic} | {quarter} {team} plan | {Team} meeting notes |
  Proposal: a new {feature} | {Team} handbook`,
    'Background, decisions and next steps. | A working draft for the {team} team. | Last reviewed in the {season}.',
  ),
  article: kind(
    `A practical guide to {topic} | What we learned about {topic} | How we rebuilt our {feature} |
    Five ways to improve {topic} | Getting started with {topic} | {Topic} for small teams`,
    'What worked, what did not, and what comes next. | A short introduction, with examples. | Lessons from one busy year.',
  ),
  chat: kind('Help with {topic} | Ideas for the {feature} | Questions about {topic} | Drafting the {quarter} {noun}'),
  message: MESSAGE,
  comment: { ...MESSAGE, body: COMMENTS },
  review: {
    ...kind('Very pleased | Does the job | Good value | Easy to use | Room to improve'),
    body: list(`
      Easy to get started with. | It does what I need. | Support answered quickly. | I would recommend it. |
      Good overall, though the instructions could be clearer.`),
  },
  notification: kind('You were mentioned | You have a new comment | Your {noun} is ready | A task is due on {day}'),
  incident: kind(
    'Slow responses from {service} | Errors in {service} | {Service} unavailable for some customers',
    'Some requests are affected. | Noticed by monitoring, shortly after a release.',
  ),
  plan: kind('Free | Starter | Plus | Pro | Team | Business | Enterprise'),
  key: kind(
    'Production | Staging | Development | Preview | CI | Mobile app | Reporting | {Team} scripts',
    'Used by the {team} team. | Replaced every quarter.',
  ),
  role: kind(
    'Owner | Admin | Manager | Member | Editor | Reviewer | Viewer | Guest | Billing | Support',
    'Access for everyday work. | Given to people in the {team} team.',
  ),
  automation: kind(
    'Sync {records} | Export {records} every {day} | Notify {team} of new {records} | Archive old {records}',
    'Saves the {team} team a manual step. | Runs in the background, and reports any problem.',
  ),
  agent: kind(
    '{Team} assistant | {Topic} helper | Meeting summarizer | Writing coach',
    'Answers common questions, and drafts replies. | Helps the {team} team with routine work.',
  ),
  tool: kind(
    'search_{records} | list_{records} | export_{records} | count_{records}',
    'Returns the records that match a query.',
  ),
  integration: kind(
    'Calendar | CRM | Data warehouse | File storage | Help desk | Team chat | {Team} portal',
    'Set up by the {team} team.',
  ),
  feed: kind('{Team} weekly | {brand} blog | {Topic} digest'),
  library: kind('{Team} handbook | {Topic} reference | Help center articles'),
  report: kind('All {records} | New {records} | {Records} by month | {quarter} {records}'),
  transfer: kind('{Records} from {quarter} | {Team} archive | Old {records}'),
  event: kind('{Team} stand-up | {Topic} workshop | {quarter} review | {Season} meetup'),
  course: kind('Introduction to {topic} | {Topic} in practice | Advanced {topic}'),
  campaign: kind('{Season} sale | {Season} newsletter | Welcome offer | Refer a friend'),
  form: kind('{Topic} survey | Feedback on the {feature} | {Season} event sign-up'),
  product: kind(
    '{Style} {goods}',
    'Made to last, and easy to clean. | A favorite for home and office. | Comes with a two-year warranty.',
  ),
  place: { names: 'city' },
  country: { names: (faker) => faker.location.country() },
};
