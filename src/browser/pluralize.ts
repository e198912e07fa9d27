// pluralize exports itself only where `require` exists. In Vite's bundles it does not, and pluralize sets a property
// instead.
import imported from 'pluralize';

export default (imported as { pluralize?: typeof imported }).pluralize ?? imported;
