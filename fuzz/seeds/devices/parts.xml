<Device id="d" name="press" uuid="p-1" sampleInterval="10"><Configuration><CoordinateSystems><CoordinateSystem id="w" type="WORLD">
<Origin>0 1 2</Origin></CoordinateSystem></CoordinateSystems></Configuration>
<DataItems><DataItem id="n" category="EVENT" type="PART_COUNT" discrete="true" compositionId="k"><Constraints><Minimum>0</Minimum><Maximum>9</Maximum></Constraints>
<InitialValue>0</InitialValue><ResetTrigger>DAY</ResetTrigger></DataItem>
<DataItem id="v" category="EVENT" type="VARIABLE" representation="DATA_SET"><Definition><EntryDefinitions><EntryDefinition key="a"/></EntryDefinitions></Definition></DataItem>
<DataItem id="r" category="EVENT" type="ROTARY_MODE"><Constraints><Value>SPINDLE</Value></Constraints></DataItem></DataItems>
<Compositions><Composition id="k" type="MOTOR"/></Compositions></Device>
