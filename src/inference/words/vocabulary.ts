// furrow's own words. Faker's dictionaries hold words that nobody would show a customer.
import { entry } from '../../support/collections.js';
import { capitalize, type Draw } from '../draw.js';

/** A list, written with `|` between its entries. */
export const list = (entries: string): string[] => entries.trim().split(/\s*\|\s*/);

export const NOUNS = list(`
  agenda | archive | briefing | budget | calendar | catalog | checklist | dashboard | digest | draft | estimate |
  forecast | guide | handbook | inventory | itinerary | journal | library | milestone | newsletter | notebook |
  outline | overview | planner | portfolio | proposal | report | review | roadmap | schedule | summary | survey |
  template | timeline | update | workshop`);

const ADJECTIVES = list(`
  annual | basic | central | current | daily | detailed | early | extended | final | general | internal | local |
  main | monthly | new | quarterly | regional | revised | seasonal | shared | short | simple | standard | weekly`);

/** What `{slot}` stands for in a phrase. */
const SLOTS: Record<string, readonly string[]> = {
  noun: NOUNS,
  adjective: ADJECTIVES,
  team: list('design | engineering | finance | marketing | operations | product | research | sales | support'),
  topic: list(`
    onboarding | billing | pricing | hiring | customer support | data retention | release planning | accessibility |
    user research | content strategy | localization | security | reporting | partner outreach | remote work |
    email marketing | budget planning | product analytics | team training | event planning`),
  feature: list(`
    sign-up form | checkout page | search page | settings page | welcome email | pricing page | mobile menu |
    sales dashboard | invoice export | help center | activity feed | notification panel | calendar view | home page |
    profile page | import wizard | contact form | weekly digest | order history | team directory`),
  records: list('leads | invoices | orders | contacts | tickets | reviews | subscribers | expenses | bookings'),
  service: list('API | search | checkout | sign-in | email delivery | file uploads | payments | reporting'),
  quarter: list('Q1 | Q2 | Q3 | Q4'),
  season: list('spring | summer | autumn | winter'),
  day: list('Monday | Tuesday | Wednesday | Thursday | Friday'),
  brand: list(`
    Alder | Amber | Aspen | Beacon | Birch | Bluebell | Bramble | Canyon | Cedar | Clover | Cobalt | Compass | Coral |
    Cypress | Evergreen | Fernhill | Granite | Harbor | Hazel | Heron | Juniper | Kestrel | Lakeside | Lantern |
    Larch | Linden | Maple | Meadow | Northgate | Oakfield | Orchard | Pinecrest | Quartz | Redwood | Riverbend |
    Saffron | Silverleaf | Summit | Tidewater | Willow`),
  trade: list(`
    Analytics | Consulting | Design | Digital | Energy | Foods | Group | Health | Labs | Logistics | Media |
    Partners | Robotics | Software | Studio | Supply | Systems | Travel | Ventures | Works`),
  style: list('classic | compact | everyday | foldable | large | lightweight | modern | premium | small | travel'),
  goods: list(`
    backpack | blanket | coffee mug | cutting board | desk lamp | headphones | jacket | kettle | keyboard | notebook |
    planter | speaker | tote bag | umbrella | wall clock | water bottle`),
};

const templates = new Map<string, (readonly string[])[]>();

/** What each part of a phrase may be. Text between slots has one choice. */
function partsOf(template: string): (readonly string[])[] {
  const choicesOf = (part: string, position: number): readonly string[] =>
    position % 2 === 0 ? [part] : (SLOTS[part] ?? SLOTS[part.toLowerCase()]!.map(capitalize));
  return entry(templates, template, () => template.split(/\{(\w+)\}/).map(choicesOf));
}

/** One of the phrases, with its slots filled. A slot that is written with a capital gets one. */
export function phrase({ random }: Pick<Draw, 'random'>, phrases: readonly string[]): string {
  const parts = partsOf(random.pick(phrases));
  let text = '';
  for (const part of parts) text += part.length === 1 ? part[0] : random.pick(part);
  return text;
}

/** One lower-case ASCII word. */
export function noun({ random }: Pick<Draw, 'random'>): string {
  return random.pick(NOUNS);
}

export const PLAIN_NAMES = ['{Adjective} {noun}'];

export const COMPANIES = ['{brand} {trade}'];

export const JOB_TITLES = list(`
  Account Manager | Customer Success Manager | Data Analyst | Designer | Editor | Engineering Manager |
  Finance Director | Founder | Head of Sales | Marketing Lead | Office Manager | Operations Manager |
  Product Manager | Recruiter | Researcher | Software Engineer | Support Specialist | Technical Writer`);

export const DEPARTMENTS = ['{Team}'];

export const CATEGORIES = list(`
  Books | Business | Clothing | Design | Education | Electronics | Food | Garden | Health | Home | Music | News |
  Office | Outdoors | Science | Sports | Technology | Travel`);

export const BIOS = list(`
  Works in {team}, mostly on {topic}. | Interested in {topic}, good coffee and long walks. |
  Leads the {team} team at {brand} {trade}. | Writes about {topic}. Cycles at the weekend.`);

export const SENTENCES = list(`
  The {team} team will review the {feature} on {day}. | We agreed to focus on {topic} in {quarter}. |
  Customers have asked for a simpler {feature}. | The next step is to update the {adjective} {noun}. |
  Feedback on the new {feature} has been positive. | The {noun} now covers {topic} as well. |
  A first version should be ready by {day}. | The figures for {quarter} are in the {adjective} report. |
  Questions about {topic} go to the {team} team. | We plan to revisit {topic} in the {season}. |
  Most of the work on the {feature} is done. | The list of {records} is checked every {day}.`);

export const COMMENTS = list(`
  Looks good to me. | Thanks, I will take a look on {day}. | Could the {team} team check this first? |
  I have added my notes to the {noun}. | Does this affect the {feature} too? | Let's go over this on {day}. |
  Done, and ready for another look. | Good idea. It would help with {topic} as well. |
  I can pick this up after the {feature}.`);

export const QUESTIONS = list(`
  Can you summarize our notes on {topic}? | How could we improve the {feature}? |
  Draft a short email to the {team} team about {topic}. | What should our {quarter} plan for {topic} include? |
  Suggest three ways to keep track of {records}.`);

export const ANSWERS = list(`
  Of course. Start with the goal, list the open questions, and give each one an owner. |
  I suggest three steps: collect feedback, try a small change, and measure the result. |
  Here is a first outline: background, options and a recommendation. Shall I expand any part? |
  Keep it short, lead with the most important point, and agree on a date to review it.`);

export const REASONS = list(`
  No longer needed. | Requested by the customer. | Entered twice by mistake. | Replaced by a newer version. |
  Some details were missing.`);

export const ERRORS = list('The request timed out. | Rate limit reached. | The upstream service is unavailable.');

export const USER_AGENTS = [
  'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36',
  'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.1 Safari/605.1.15',
  'Mozilla/5.0 (X11; Linux x86_64; rv:133.0) Gecko/20100101 Firefox/133.0',
];

/** Real names of people and places, which still get a laugh in a demo. */
const AWKWARD = /dick|cumm|fann(y|ie)|willy|adol(f|ph)|gaylord|cock|\bcoon\b|\bhoeg/i;

/** A name from faker, drawn again while it is an awkward one. */
export function presentable(make: () => string): string {
  let name = make();
  for (let tries = 0; tries < 10 && AWKWARD.test(name); tries++) name = make();
  return name;
}
