<model format="1" type="atomic" name="gain" version="1.0">
  <about>Multiplies each number by a factor, at once. Give its output a unit to turn one quantity into another.</about>
  <input name="input">The numbers</input>
  <output name="output">input × factor</output>
  <parameter name="factor" default="1">What they are multiplied by</parameter>
  <state name="results" initial="[]">Waiting to be sent</state>
  <external port="input">append(results, value * factor)</external>
  <advance>if length(results) > 0 then 0 else never</advance>
  <emit>for result in results { send(output, result) }</emit>
  <internal>results = []</internal>
  <test name="multiplies every number">
    <set name="factor" value="-2"/>
    <send time="1" port="input" value="3"/>
    <send time="1" port="input" value="4"/>
    <expect time="1" port="output" value="-6"/>
    <expect time="1" port="output" value="-8"/>
  </test>
</model>
