package recovery

// defaultWeights serve a model that has learned no decision: with rivals, and without. They are a plain regression
// that was fitted to English news under the default confusions, and rounded. The last row is the bias.
var defaultWeights = [featureCount + 1][2]float64{
	fitFeature:        {0.84, 0.49},
	fitShareFeature:   {1.21, 0.83},
	worstFeature:      {-0.01, -0.04},
	worstShareFeature: {0.19, 0.09},
	pathFitFeature:    {-0.13, 0.36},
	behindFeature:     {-1.49, -1.12},
	cutFeature:        {0.02, 0.01},
	lengthFeature:     {-0.15, -0.76},
	soundsFeature:     {-0.18, 0.46},
	sameSoundFeature:  {0.15, 0.78},
	spellingFeature:   {0.32, 0.11},
	endingFeature:     {-0.95, -0.61},
	oneForOneFeature:  {-0.46, -0.55},
	oldWordsFeature:   {0.02, 0.27},
	anyKeptFeature:    {-0.27, 0.20},
	keptWordsFeature:  {-0.14, 0.17},
	keptRarityFeature: {1.59, 1.79},
	posteriorFeature:  {0.80, 0},
	leastFeature:      {-0.05, -0.31},
	topFeature:        {0.25, -1.05},
	confidenceFeature: {-4.03, 0},
	inEntityFeature:   {-1.06, 0},
	inListedFeature:   {0.38, 0},
	oldRarityFeature:  {-0.15, 0.36},
	rarestFeature:     {0.31, 0.91},
	newRarityFeature:  {-0.30, 0},
	unlistedFeature:   {1.52, 1.02},
	plainFeature:      {-0.43, 0},
	slotFeature:       {0.60, 0.47},
	coverageFeature:   {1, 1},
	featureCount:      {-5.21, -6.18},
}

func defaultModel() *Model {
	m := &Model{}
	for situation := range m.decisions {
		for _, weights := range defaultWeights {
			m.decisions[situation] = append(m.decisions[situation], weights[situation/withoutRivals])
		}
	}
	return m
}
