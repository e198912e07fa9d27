// The package exports itself only where there is a `require`. In Vite's bundles there is none, and it sets a property.
import imported from 'pluralize';

export default (imported as { pluralize?: typeof imported }).pluralize ?? imported;
